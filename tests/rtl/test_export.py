import re
import subprocess

import pytest

from intlift import InputError
from intlift.rtl import Forward1D, Forward2D, Inverse1D, Inverse2D, to_verilog

CORES = {
    "plain": lambda: Forward1D("db4", bits=12),
    "one_lane": lambda: Inverse1D("vc2_fidelity", bits=9, samples_per_clock=1, signed=False),
    "multiplying": lambda: Forward1D("9/7", bits=16, dsp=True, backpressure=False, samples_per_clock=4),
    "moves": lambda: Inverse1D("bior2.4", bits=2, adders_per_stage=4),
    "frames": lambda: Forward2D("5/3", bits=12, max_width=4096, levels=5),
    "narrow": lambda: Inverse2D("vc2_dd97", bits=8, max_width=1, levels=2, samples_per_clock=8),
}


@pytest.mark.needs("verilator", "iverilog")
def test_cores_are_lint_clean_and_share_a_design(tmp_path):
    for name, make in CORES.items():
        (tmp_path / f"{name}.v").write_text(to_verilog(make(), name))
        lint = subprocess.run(
            ["verilator", "--lint-only", f"{name}.v"], cwd=tmp_path, capture_output=True, text=True
        )
        assert (lint.returncode, lint.stderr) == (0, "")
    assert (
        subprocess.run(["iverilog", "-g2005", *(f"{name}.v" for name in CORES)], cwd=tmp_path).returncode == 0
    )


def test_the_text_is_one_module_with_a_header_and_named_steps():
    text = to_verilog(Forward1D("5/3", bits=16), "core", command="intlift build\n`include x")
    header, body = text.split("\n\n`ifndef VERILATOR")
    assert all(line.startswith("//") for line in header.splitlines())
    assert all(
        fact in header
        for fact in ("step1: odd  -= (x[n-1] + x[n+1]) >> 1", "line: 17, 17", "Latency", "intlift build")
    )
    assert "step2_" in body and body.count("\nmodule") == 1 and ".py" not in text


def test_no_backpressure_leaves_out_tready():
    assert "tready" not in to_verilog(Forward1D("5/3", bits=8, backpressure=False), "core")


def test_data_registers_have_no_reset():
    resets = re.findall(r"if \(!aresetn\) \w+ <= (\d+)'d", to_verilog(Forward1D("9/7", bits=16), "core"))
    assert set(resets) == {"1"}


@pytest.mark.parametrize("name", ["module", "logic", "a.b", "a b", "9lives", "", "x; endmodule", "é"])
def test_illegal_module_names(name):
    with pytest.raises(InputError, match="name"):
        to_verilog(Forward1D("haar", bits=8), name)


def test_a_block_ram_is_asked_for_in_each_tools_words():
    text = to_verilog(Forward2D("5/3", bits=8, max_width=64), "core")
    asked = (
        'ram_style = "block", no_rw_check, ramstyle = "no_rw_check", syn_ramstyle = "block_ram,no_rw_check"'
    )
    assert text.count(asked) == text.count("ram_style") > 0

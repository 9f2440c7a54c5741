import itertools
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
import pytest
import pywt
from distributed import Client

import intlift
from intlift import Scheme, Step
from intlift.flow.front import noise_meter, plainly_rounded
from intlift.rtl import Forward1D
from intlift.rtl.base import cost_of


@pytest.mark.slow
def test_the_front_beats_plain_rounding(rng):
    front = intlift.explore("db2", bits=10, data=pywt.data.ecg())
    assert all(a.adders < b.adders and a.noise > b.noise for a, b in itertools.pairwise(front))
    for plain in map(noise_meter("db2", 10), plainly_rounded("db2", "lift")):
        assert any(point.adders <= plain.adders and point.noise <= plain.noise for point in front)
    x = rng.integers(-512, 512, 1 << 14)
    real = np.concatenate(pywt.dwt(x, "db2", "periodization"))
    for point in front:
        error = intlift.lwt(x, point.scheme, mode="periodization").to_array() - real
        assert point.noise == pytest.approx(np.sqrt(np.mean(error**2)), rel=0.05)
        assert point.adders == cost_of(Forward1D(point.scheme, bits=10)).adders
        assert 2 < point.bit_rate < 6


@pytest.mark.slow
def test_a_picked_point_is_a_wavelet_for_every_command(cli):
    found = cli("explore haar vc2_legall --bits 8 --max-adders 9 -o point.json --plot front.png --json").json
    assert {point["wavelet"] for point in found["front"]} == {"haar", "vc2_legall"}
    assert found["chosen"] == min((p for p in found["front"] if p["adders"] <= 9), key=lambda p: p["noise"])
    assert cli("build point.json --bits 8 -o core --json").json["scheme"] == found["chosen"]["scheme"]
    assert cli("widths point.json --bits 8").status == cli("factor point.json").status == 0
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.filterwarnings("error::intlift.InputWarning")
def test_coarse_points_give_no_warning_on_wide_samples():
    front = intlift.explore("haar", bits=20)
    assert front[0].flat_leak * 2**19 > 16


def test_limits_that_no_point_meets(cli):
    assert cli("explore 5/3 --bits 8 --max-noise 0.01").refused("the least noise is")


@pytest.mark.slow
@pytest.mark.needs("yosys", "nextpnr-ice40")
def test_a_dask_cluster_places_the_front_and_a_second_run_resumes(tmp_path):
    scheme, options = Scheme([Step("odd", {1: 0.75})]), {"bits": 6, "synth": "ice40", "cache": tmp_path}
    with Client(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as client:
        front = intlift.explore(scheme, executor=client.get_executor(), **options)
    assert all(point.luts > 5 and point.mhz > 100 for point in front)
    # The base class cannot run a job.
    assert intlift.explore(scheme, executor=Executor(), **options) == front


@pytest.mark.slow
def test_the_tuned_front_counts_cells(cli):
    found = cli("explore db2 --bits 20 --tune --max-noise 0.7 --json").json
    front = found["front"]
    assert all(a["cells"] < b["cells"] and a["noise"] > b["noise"] for a, b in itertools.pairwise(front))
    assert found["chosen"] == next(point for point in front if point["noise"] <= 0.7)
    plain = noise_meter("db2", 20)(intlift.integer_scheme("db2", frac_bits="auto", bits=20))
    assert found["chosen"]["cells"] < 0.9 * plain.cells

"""The iCEBreaker denoiser at its UART's pins, driven by the host's own script."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
import serial

from hdl.icebreaker import host
from hdl.icebreaker.design import CLOCKS_PER_BIT, tuned_scheme, verilog_of
from hdl.icebreaker.host import by_the_model, denoise, encoded
from hdl.icebreaker.protocol import Tag
from intlift import CheckError, InputError
from sim.icebreaker import THRESHOLDS, by_pywavelets, compiled, connected, errors, leads


@pytest.fixture(scope="module")
def scheme():
    return tuned_scheme()


@pytest.fixture(scope="module")
def board(scheme, tmp_path_factory):
    verilog = verilog_of(scheme)
    # Yosys cannot put a memory with initial contents into single-port RAM.
    large = re.findall(r'ram_style = "huge".*\] (\w+) \[', verilog)
    assert len(large) == 2 and not any(re.search(f"initial .*{name}", verilog) for name in large)
    return compiled(verilog, tmp_path_factory.mktemp("board"))


@pytest.mark.needs("verilator")
@pytest.mark.slow
class TestAtThePins:
    def test_an_ecg_comes_back_about_as_clean_as_from_pywavelets(self, board, scheme):
        clean, noisy = leads()
        with connected(board) as port:
            rebuilt = denoise(port, noisy, THRESHOLDS)
        assert np.array_equal(rebuilt, by_the_model(scheme, noisy, THRESHOLDS))
        assert errors(rebuilt, clean)[0] <= 1.1 * errors(by_pywavelets(noisy), clean)[0]

    @pytest.mark.parametrize("clock_error", [0.98, 1.02])
    def test_it_recovers_from_a_run_that_was_cut_off(self, board, scheme, clock_error, rng):
        extremes = rng.choice([-(1 << 23), (1 << 23) - 1], (45, 8))
        thresholds = [1 << 23, 0, (1 << 24) - 1, 1 << 22, 1 << 21, 3 << 22]
        with connected(board, CLOCKS_PER_BIT * clock_error) as port:
            port.write(encoded(Tag.SAMPLE, 5) * 203 + encoded(Tag.LAST_SAMPLE) + encoded(Tag.SAMPLE)[:2])
            port.read(41)
            for block in extremes, extremes[:1, :3]:
                assert np.array_equal(
                    denoise(port, block, thresholds), by_the_model(scheme, block, thresholds)
                )

    def test_the_script_writes_only_what_equals_the_model(self, board, scheme, monkeypatch, tmp_path):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(serial, "Serial", lambda *arguments, **others: connected(board))
        noisy = leads(37)[1][:, :2]
        np.savetxt("in.csv", noisy, "%d", ",")
        Path("icebreaker_scheme.json").write_text(scheme.to_json())
        words = [".", "in.csv", "--column", "all", "--port", "simulated", "--threshold", "900", "-o"]
        host.main([*words, "out.csv"])
        assert np.array_equal(np.loadtxt("out.csv", delimiter=","), by_the_model(scheme, noisy, [900] * 6))

        monkeypatch.setattr(host, "by_the_model", lambda *arguments: by_the_model(*arguments) ^ 1)
        with pytest.raises(SystemExit, match="differs from the golden model"):
            host.main([*words, "other.csv"])
        assert not Path("other.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize("length", [1024, 777])
@pytest.mark.parametrize("mode", ["symmetric", "periodization"])
def test_the_error_over_ten_recordings_is_within_a_tenth_of_that_of_pywavelets(scheme, length, mode):
    clean, noisy = map(np.hstack, zip(*(leads(length, seed) for seed in range(10)), strict=True))
    ours = errors(by_the_model(scheme, noisy, THRESHOLDS), clean)[0]
    assert ours <= 1.1 * errors(by_pywavelets(noisy, mode), clean)[0]


class Recorded(io.BytesIO):
    """A port that says these bytes, whatever it is sent."""

    def write(self, data):
        return len(data)


@pytest.mark.parametrize(
    ("said", "cause"),
    [
        (b"", "does not answer"),
        (encoded(Tag.SAMPLE)[1:] * 2, "lost or damaged"),
        (encoded(Tag.LAST_SAMPLE), "does not end"),
        (encoded(Tag.SAMPLE) * 8, "does not end"),
        (encoded(Tag.RESET), "was reset"),
    ],
)
def test_the_host_names_a_faulty_answer(said, cause):
    with pytest.raises(CheckError, match=cause):
        denoise(Recorded(b"stale" + encoded(Tag.RESET) + said), np.array([[1]]), THRESHOLDS)


@pytest.mark.parametrize(
    ("samples", "thresholds"),
    [
        ([[0] * 9], THRESHOLDS),
        ([[1 << 23]], THRESHOLDS),
        ([[0.5]], THRESHOLDS),
        ([[0]], [1]),
        ([[0]], [-1] * 6),
    ],
)
def test_the_host_refuses_what_the_board_cannot_take(samples, thresholds):
    with pytest.raises(InputError, match="the board takes"):
        denoise(Recorded(), np.array(samples), thresholds)

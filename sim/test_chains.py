import numpy as np
import pytest

from intlift import CheckError, verify
from sim import ecg_chain, frame_chain


@pytest.mark.parametrize("bench", [ecg_chain, frame_chain])
def test_the_bench_passes(bench, capsys):
    bench.main()
    assert capsys.readouterr().out.endswith("PASS\n")


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(("name", "levels"), [("5/3", 2), ("vc2_haar0", 3)])
def test_the_stated_buffering_is_enough_and_a_third_is_not(name, levels, rng):
    frames, options = rng.integers(-128, 128, (2, 33, 31)), {"bits": 8, "max_width": 32, "levels": levels}
    assert np.array_equal(
        verify.run(frame_chain.Loopback(name, **options), frames, simulator="icarus"), frames
    )
    with pytest.raises(CheckError):
        verify.run(frame_chain.Loopback(name, 1 / 3, **options), frames, simulator="icarus")

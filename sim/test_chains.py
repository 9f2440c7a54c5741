import numpy as np
import pytest

from hdl.loopback import Loopback
from intlift import CheckError, verify
from sim import codec_chain, ecg_chain, ecg_denoise, frame_chain

pytestmark = pytest.mark.needs("iverilog")


@pytest.mark.slow
@pytest.mark.parametrize("bench", [ecg_chain, frame_chain, codec_chain, ecg_denoise])
def test_the_bench_passes(bench, capsys):
    bench.main()
    assert capsys.readouterr().out.endswith("PASS\n")


@pytest.mark.slow
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(("name", "levels"), [("5/3", 2), ("vc2_haar0", 3), ("ccsds122", (2, 4))])
def test_the_link_is_enough_and_a_quarter_of_it_is_not(name, levels, shared, rng):
    frames = [rng.integers(-128, 128, shape) for shape in ((45, 15), (1, 1), (6, 16))]
    options = {"bits": 8, "max_width": 16, "levels": levels, "shared": shared}
    restored = verify.run(Loopback(name, **options), frames, simulator="icarus")
    assert all(map(np.array_equal, restored, frames))
    with pytest.raises(CheckError):
        verify.run(frame_chain.Loopback(name, 1 / 4, **options), frames[:1], simulator="icarus")

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from intlift.rtl import Forward1D, Forward2D, Inverse1D, Inverse2D
from intlift.verify import script, vectors
from intlift.verify.bench import Bench
from intlift.verify.checking import check_on
from intlift.verify.compression import COUNT_BITS, compressed
from intlift.verify.model import item_for
from intlift.verify.plan import CheckPlan


def expanded(runs):
    words, runs = [], iter(runs.tolist())
    for head, *_ in runs:
        back, count = divmod(head, 1 << COUNT_BITS)
        for _ in range(count):
            words.append(words[-back] if back else next(runs))
    return words


@given(
    st.lists(st.tuples(st.lists(st.integers(0, 3), min_size=1), st.integers(1, 90)), min_size=1, max_size=5)
)
def test_compression_is_undone(patterns):
    values = np.array([value for pattern, times in patterns for value in pattern * times], np.uint64)
    words = np.stack([values & np.uint64(1), values >> np.uint64(1) << np.uint64(63)], axis=1)
    assert expanded(compressed(words)[0]) == words.tolist()


def test_a_period_is_found_in_samples_of_one_bit(rng):
    words = np.tile(rng.integers(0, 2, (301, 1), np.uint64), (300, 1))
    runs, furthest = compressed(words)
    assert len(runs) < 400 and furthest == 301


@pytest.mark.parametrize("options", [{}, {"undecimated": True}])
@pytest.mark.parametrize("kind", [Forward1D, Inverse1D])
def test_a_few_channels_spread_to_the_beats_of_all(kind, options, rng):
    bench = Bench(kind("db2", bits=8, channels=11, levels=3, **options))
    blocks = [rng.integers(-128, 128, (length, 3)) for length in (37, 1, 6)]
    few = bench.batch([item_for(bench.spec, block) for block in blocks])
    full = bench.batch([item_for(bench.spec, block[:, np.arange(11) % 3]) for block in blocks])
    for name, beats in full.beats.items():
        for part in (slice(None), slice(17, 420)):
            assert all(map(np.array_equal, few.beats[name].cut(part), beats.cut(part)))


@pytest.mark.needs("iverilog")
def test_a_stream_of_several_pieces_passes(monkeypatch):
    monkeypatch.setattr(script, "PIECE", 64)
    monkeypatch.setattr(vectors, "LONGEST_STRIDE", 8)
    assert check_on(Bench(Inverse1D("5/3", bits=8, channels=9, levels=2), "icarus")) > 1000


@pytest.mark.slow
@pytest.mark.whole_stimulus
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (Forward2D, {"preset": "jpeg-xs", "components": 3, "max_width": 3840}),
        (Inverse2D, {"preset": "jpeg2000", "max_width": 4096}),
        (Inverse1D, {"wavelet": "db2", "channels": 128, "levels": 8}),
    ],
    ids=["xs", "jpeg2000", "channels"],
)
def test_the_whole_stimulus_takes_small_files(kind, options):
    plan = CheckPlan(Bench(kind(bits=10, **options)))
    files, left_out = plan.shipped_testbench("core")
    assert not left_out and sum(map(len, files.values())) < 3e6

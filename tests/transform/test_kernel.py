"""The compiled kernel against NumPy. `test_sanitizers.py` runs this file again under ASan and UBSan."""

import ctypes
import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import Coefficients, InputError, ilwt, iswt, lwt, swt
from intlift.transform import compiled_levels, fallback, kernel, plan, undecimated_pass
from tests.helpers import MODES, examples, integer_schemes, tuned_schemes
from tests.transform.paths import in_numpy, in_small_tiles, patched

pytestmark = [pytest.mark.needs("cc"), pytest.mark.filterwarnings("ignore:with this wavelet")]
INTEGERS = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"]


def outcome(call):
    try:
        return call()
    except InputError as error:
        return str(error)


def same(fast, slow):
    if isinstance(fast, str) or isinstance(slow, str):
        # NumPy's count of the bits is the more cautious, so it may refuse what the kernel can do.
        return "too large" in slow
    if fast.dtype.kind != "f":
        return fast.dtype == slow.dtype and np.array_equal(fast, slow)
    # The sums are in another order, and random steps are badly conditioned.
    tolerance = {4: 2e-3, 8: 1e-11}[fast.itemsize]
    return fast.dtype == slow.dtype and np.abs(fast - slow).max() <= tolerance * np.abs(slow).max()


@st.composite
def samples(draw, dtypes, colour=False):
    shape = draw(st.lists(st.sampled_from([1, 2, 3, 5, 8, 17]), max_size=2))
    shape.insert(draw(st.integers(0, len(shape))), draw(st.integers(1, 260)))
    shape += [3] * colour
    dtype, rng = np.dtype(draw(st.sampled_from(dtypes))), np.random.default_rng(draw(st.integers(0, 99)))
    if dtype.kind == "f":
        x = rng.normal(size=shape).astype(dtype)
    else:
        spare = draw(st.integers(0, 8 * dtype.itemsize - 2))
        x = rng.integers(np.iinfo(dtype).min >> spare, np.iinfo(dtype).max >> spare, shape, dtype, True)
    return draw(st.sampled_from([x, np.asfortranarray(x), x[::-1], np.repeat(x, 2, -1)[..., ::2]]))


@examples(300)
@given(
    st.data(),
    st.booleans(),
    st.integers(0, 2),
    st.sampled_from([None, None, "rct", "ycocg", "ict"]),
    st.integers(1, 4),
)
def test_the_kernel_equals_numpy(data, real, instructions, colour, workers):
    x = data.draw(samples([*INTEGERS, *["f4", "f8"] * 4 * real], bool(colour)))
    axes = data.draw(st.permutations(range(x.ndim - bool(colour))))[: data.draw(st.integers(1, 3))]
    schemes = [
        dataclasses.replace(
            data.draw(integer_schemes(MODES, reach=5, most_steps=3) | tuned_schemes(reach=3, most_steps=3)),
            double_lone_odd=data.draw(st.booleans()),
        )
        for _ in axes
    ]
    if real:
        schemes = [dataclasses.replace(scheme.real(), scale=(1.25, -0.5)) for scheme in schemes]
    levels = [data.draw(st.integers(0, 3)) for _ in axes]
    arguments = {
        "wavelet": tuple(schemes),
        "level": tuple(levels),
        "axes": axes,
        "origin": [data.draw(st.integers(-3, 3)) for _ in axes],
        "colour": colour,
        "offset": data.draw(st.sampled_from([0, 0, 128, -5])),
        "guard_bits": 8 if colour == "ict" else data.draw(st.sampled_from([0, 0, 3, 31])),
        "drop_bits": 0 if real else data.draw(st.sampled_from([0, 0, 2, 31])),
        "weighted": not real and len(axes) == 2 and levels[0] == levels[1] and data.draw(st.booleans()),
    }

    def both_ways():
        # Any array will do as coefficients, and most are those of no samples.
        dtype = None if real else "u1"
        return (
            outcome(lambda: lwt(x, workers=workers, **arguments).to_array()),
            outcome(lambda: ilwt(Coefficients.from_array(x, dtype=dtype, **arguments), workers=workers)),
        )

    with in_numpy():
        slow = both_ways()
    for tiles in (in_small_tiles(), nullcontext()):
        with tiles, patched(kernel, instructions=instructions):
            assert all(map(same, both_ways(), slow))


@examples(100)
@given(st.data(), integer_schemes(most_steps=3), st.booleans(), st.sampled_from(["mean", "low", "high"]))
def test_the_undecimated_kernel_equals_numpy(data, scheme, real, branch):
    x = data.draw(samples(["f4", "f8"] if real else ["i1", "u2", "i4"]))
    wavelet = dataclasses.replace(scheme.real(), scale=(2, -0.75)) if real else scheme
    arguments = {
        "axes": data.draw(st.permutations(range(x.ndim)))[: data.draw(st.integers(1, 2))],
        "mode": [data.draw(st.sampled_from(MODES)) for _ in scheme.steps],
    }
    level = data.draw(st.integers(1, 3))

    def both_ways():
        bands = swt(x, wavelet, level, **arguments)
        low = bands.low.copy()
        bands.low[...] = x
        return low, np.array(bands.highs[0]), iswt(bands, branch=branch)

    with in_numpy():
        slow = outcome(both_ways)
    with in_small_tiles():
        assert isinstance(slow, str) or all(map(same, both_ways(), slow))


def unaligned(x):
    view = np.frombuffer(bytearray(x.nbytes + 1), x.dtype, offset=1).reshape(x.shape)
    view[...] = x
    return view


def in_a_record(x):
    records = np.zeros(x.shape, [("flag", "u1"), ("value", x.dtype)])
    records["value"] = x
    return records["value"]


@pytest.mark.parametrize("dtype", [*INTEGERS, "l", "L", "q", "f2", "f4", "f8", "g", "c8", "?"])
@pytest.mark.parametrize("order", "<>=")
def test_any_buffer_is_safe_and_right(dtype, order, tmp_path, rng):
    x = rng.integers(0, 100, (21, 34)).astype(np.dtype(dtype).newbyteorder(order))
    x.tofile(tmp_path / "raw")
    views = [
        x,
        unaligned(x),
        in_a_record(x),
        np.memmap(tmp_path / "raw", x.dtype, "r", shape=x.shape),
        x.T.copy().T,
    ]
    views.append(np.lib.stride_tricks.sliding_window_view(x.reshape(-1), 34)[::34])
    if x.dtype.kind in "iu" or dtype in ("f4", "f8"):
        views.append(np.ctypeslib.as_array(np.ctypeslib.as_ctypes(x.copy())))
    for wavelet in [intlift.factor("db2"), *["5/3"] * (dtype != "c8")]:
        with in_numpy():
            wanted = lwt(x, wavelet, 2).to_array()
        for view in views:
            got = lwt(view, wavelet, 2)
            assert np.allclose(got.to_array(), wanted, atol=1e-3) and np.allclose(ilwt(got), x, atol=1e-3)


def chain_of(shape, levels=1):
    return lwt(np.zeros(shape, int), "5/3", levels)._compiled.chains(False, np.dtype(int), 1)[0]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: x.astype(">i4"),
        lambda x: x[:-1],
        lambda x: x[0],
        lambda x: x.astype("f8"),
        lambda x: x.astype("?"),
        lambda x: x.astype("O"),
        lambda x: x.view([("a", "i2"), ("b", "i2")]),
        unaligned,
        in_a_record,
        lambda x: b"text",
        lambda x: None,
    ],
)
@pytest.mark.parametrize("place", [0, 1])
def test_the_kernel_itself_refuses_what_it_does_not_know(spoil, place):
    chain, arrays = chain_of((6, 8)), [np.zeros((6, 8), "i4") for _ in range(3)]
    arrays[place] = spoil(arrays[place])
    with pytest.raises((ValueError, TypeError, BufferError)):
        kernel.run(chain, *arrays)


def test_the_kernel_reads_ctypes_and_writes_no_constant():
    chain, result = chain_of((2, 4)), np.zeros((2, 4), "i4")
    samples = (ctypes.c_int16 * 4 * 2)((1, 2, 3, 4), (5, 6, 7, 9))
    assert kernel.run(chain, samples, result, result) == 0
    assert (result == lwt(np.array(samples), "5/3").to_array()).all()
    result.flags.writeable = False
    with pytest.raises(ValueError, match="read-only"):
        kernel.run(chain, samples, result, result)


@pytest.mark.parametrize(
    "change",
    [
        {"sweep": 2},
        {"shares": [(0, 3, 0, 5)]},
        {"shares": [(1, 3, 0, 4)]},
        {"shares": [(0, 3)]},
        {"plans": ()},
    ],
)
def test_the_kernel_refuses_a_chain_whose_parts_disagree(change):
    chain, arrays = chain_of((6, 8), 2), np.zeros((3, 6, 8), "i4")
    assert kernel.run(chain, *arrays) == 0
    for spoiled in (chain._replace(**change), chain._replace(plans=chain.plans[::-1])):
        with pytest.raises(ValueError, match="do not agree"):
            kernel.run(spoiled, *arrays)


@examples(300)
@given(st.data(), st.booleans(), st.sampled_from(["periodization", "reflect"]), st.integers(0, 1))
def test_no_plan_leaves_its_memory(data, inverse, mode, sweep):
    layout = lwt(np.zeros((9, 70), int), "db2", 2, mode=mode)
    scheme, levels = layout._decomposition.axes[0].scheme, []
    for level in layout._layouts:
        passes = [compiled_levels._line_pass(scheme, axis, level.spans[axis], inverse) for axis in (0, 1)]
        with in_small_tiles():
            levels.append(np.array(plan.planned(level.shape, passes, plan.Settings(inverse), 4)[0], float))
    for _ in range(data.draw(st.integers(1, 3))):
        numbers = levels[data.draw(st.integers(0, 1))]
        place = data.draw(st.integers(0, 40) | st.integers(0, len(numbers) - 1))
        numbers[place] = data.draw(st.integers(-3, 12) | st.sampled_from([32, 70, 1e9, 1e15, np.nan]))
    frames = np.ones((3, 11, 72), "i4")
    try:
        plans = tuple(kernel.compiled.prepare(numbers.tobytes()) for numbers in levels)
        share = (0, 9, 0, 70) if inverse else (0, 5, 0, 35)
        kernel.compiled.run(plans, sweep, share, *frames[:, 1:-1, 1:-1], 2)
    except (ValueError, MemoryError):
        pass
    assert (frames[:, [0, -1]] == 1).all() and (frames[:, :, [0, -1]] == 1).all()


@pytest.mark.parametrize("real", [False, True])
def test_threads_change_nothing(real, rng):
    x, wavelet = rng.integers(0, 256, (1100, 900)), intlift.factor("db4") if real else "db4"
    alone = lwt(x, wavelet, 2, workers=1)
    with ThreadPoolExecutor(3) as pool:
        for other in pool.map(lambda workers: lwt(x, wavelet, 2, workers=workers), [2, 3, -1, None]):
            assert (other.to_array() == alone.to_array()).all()
    assert (ilwt(alone, workers=3) == ilwt(alone, workers=1)).all()
    with pytest.raises(InputError, match="workers"):
        lwt(x, wavelet, workers=0)


@pytest.mark.parametrize("mode", MODES)
def test_common_inputs_need_no_numpy(mode, rng, monkeypatch):
    for name in ("analyse", "synthesise"):
        monkeypatch.delattr(fallback, name)
    monkeypatch.delattr(undecimated_pass, "_lift")
    x = rng.integers(0, 1 << 16, (9, 40, 3), "u2")
    assert (ilwt(lwt(x, "bior4.4", (1, 3), mode=mode, origin=(1, 0), colour="rct", guard_bits=8)) == x).all()
    assert np.allclose(iswt(swt(x / 3, "db2", 2, axes=(0, 1), mode=mode)), x / 3)


def test_coefficients_still_pickle():
    assert ilwt(pickle.loads(pickle.dumps(lwt([1, 5, 2], "db2")))).tolist() == [1, 5, 2]

"""Image and channel cores, whose arithmetic is proved piece by piece."""

import dataclasses

import pytest

import intlift
from intlift.integer.ranges import Range
from intlift.rtl.columns import partial_sums
from intlift.rtl.datapath import arithmetic, colour, ends, sums
from intlift.rtl.datapath.pipeline import Pipeline
from intlift.rtl.rows import lifting
from tests.helpers import tuned_like
from tests.proof.cores import edited, report_of, says, written

pytestmark = pytest.mark.needs("yosys")
slow = pytest.mark.slow
IMAGE = {"bits": 8, "max_width": 16}
RGB = IMAGE | {"components": 3, "signed": False, "dc_shift": True}


@pytest.mark.parametrize(
    ("wavelet", "options", "claims"),
    [
        ("5/3", RGB | {"colour": "rct", "inverse": True, "lossy": True}, ["colour", "clipping", "DC shift"]),
        pytest.param("tuned", {"bits": 24, "channels": 4, "levels": 2}, ["stand-ins"], marks=slow),
        pytest.param("5/3", IMAGE | {"levels": 2, "target": "ecp5", "drop_bits": 2}, ["dropped"], marks=slow),
        pytest.param("bior4.4", IMAGE | {"target": "ecp5", "inverse": True}, ["two neighbours"], marks=slow),
        pytest.param("tuned", IMAGE | {"levels": 2, "shared": True}, ["stand-ins"], marks=slow),
        pytest.param("haar", RGB | {"colour": "ict", "guard_bits": 3}, ["colour"], marks=slow),
        pytest.param("haar", RGB | {"colour": "ycocg", "backpressure": False}, ["colour"], marks=slow),
        pytest.param("vc2_legall", IMAGE | {"inverse": True, "memory": 32}, ["level's shift"], marks=slow),
        pytest.param(
            "db2",
            {"bits": 12, "levels": 2, "undecimated": True, "inverse": True, "lossy": True},
            ["mean"],
            marks=slow,
        ),
        pytest.param("db2", {"bits": 12, "levels": 2, "channels": 2, "packets": True}, [], marks=slow),
    ],
)
def test_an_untouched_core_has_its_arithmetic_proved(tmp_path, wavelet, options, claims):
    wavelet = tuned_like("db2", options["bits"]) if wavelet == "tuned" else wavelet
    report = intlift.prove(written(tmp_path, wavelet, **options))
    assert all(says(report, "proved", words) for words in ["each step's adders", "stream rules", *claims])
    assert says(report, "not_proved", "right operands") and not says(report, "not_proved", "these steps")


@slow
def test_a_primitive_that_reads_a_memory_is_compared_pin_by_pin(tmp_path):
    options = {"bits": 5, "channels": 3, "levels": 2, "target": "xilinx", "adders_per_stage": 5}
    core = written(tmp_path, "5/3", **options)
    assert says(intlift.prove(core), "proved", "the primitives have the settings and connections")
    edited(core, r"\.I3\((\w+)\[0\]\)", r".I3(\1[1])")
    assert says(report_of(core), "faults", "with SYNTHESIS defined", "of the block")


def test_a_shared_sum_of_both_neighbours_is_proved(tmp_path):
    step = intlift.IntegerStep("odd", {-1: 165, 1: 165}, shift=9, cut=7, shared=[({-1: 5, 1: 5}, 33)])
    report = intlift.prove(written(tmp_path, intlift.IntegerScheme([step]), **IMAGE, target="ecp5"))
    assert says(report, "proved", "each step's adders") and not says(report, "not_proved", "these steps")


@slow
def test_a_folded_core_says_that_its_steps_are_not_proved(tmp_path):
    report = intlift.prove(written(tmp_path, "db2", bits=8, channels=2, levels=2, clocks_per_sample=64))
    assert says(report, "not_proved", "microprogram") and not says(report, "proved", "adders")


@pytest.mark.parametrize(
    ("pattern", "replacement", "words"),
    [
        (
            r"(l1_column_step1_lane0_total_q\d+) <= (.*);",
            r"\1 <= (\2) + (\1 == 77);",
            "the register {} takes",
        ),
        (r"(l1_column_step2_memory) \[0:7\]", r"\1 [0:3]", "the block {} has size 4"),
        (
            r"if \(.*\) begin(\s+l1_column_step2_memory\[)",
            r"begin\1",
            "EN of the block l1_column_step2_memory",
        ),
        (r"(l1_stalled) <= \(~.*;", r"\1 <= 0;", "changes while m_axis_l1_tvalid is 1"),
    ],
)
def test_an_edit_is_named(tmp_path, pattern, replacement, words):
    name = edited(written(tmp_path, "5/3", **IMAGE), pattern, replacement)[1]
    assert says(report_of(tmp_path), "faults", words.format(name))


@slow
def test_an_edit_to_a_primitive_is_named(tmp_path):
    edited(written(tmp_path, "5/3", **IMAGE, target="ecp5"), '"OUTREG"', '"NOREG"')
    assert says(report_of(tmp_path), "faults", "SYNTHESIS", "REGMODE")


def halved(values):
    return Range(values.min // 2, values.max // 2)


def short_sums(add):
    return lambda pipe, name, values, *rest, **more: add(pipe, name, halved(values), *rest, **more)


def short_results(proven):
    def narrowed(beat, slot, word, ranges):
        return proven(beat, slot, word, [*map(halved, ranges)] if "step2" in word.name else ranges)

    return narrowed


def other_bias(lifted):
    return lambda pipe, name, step, *rest, **more: lifted(
        pipe, name, dataclasses.replace(step, bias=0), *rest, **more
    )


def stalls_ignored(load):
    def loaded(pipe, flop, value, when=None):
        if "_sum" in flop.name:
            pipe.m.d.sync += flop.eq(value)
        else:
            load(pipe, flop, value, when)

    return loaded


@pytest.mark.parametrize(
    ("owner", "name", "spoil", "options", "words"),
    [
        (sums, "add", short_sums, {}, "in place of"),
        (lifting, "lifted", other_bias, {}, "which core.json does not have"),
        *(
            pytest.param(*fault, marks=slow)
            for fault in [
                (lifting, "_proven", short_results, {}, "drops the top bit of step 2"),
                (
                    partial_sums,
                    "_word_range",
                    lambda real: lambda lift: halved(real(lift)),
                    {},
                    "column_step",
                ),
                (arithmetic, "rounding_constant", lambda _: lambda *_: 0, {}, "in place of"),
                (Pipeline, "load", stalls_ignored, {}, "no one stall"),
                (
                    colour,
                    "lifted",
                    lambda real: lambda p, n, s, *r: real(p, n, dataclasses.replace(s, sign=1), *r),
                    {"components": 3, "colour": "rct"},
                    "colour_pixel0",
                ),
                (
                    ends,
                    "unshifted",
                    lambda _: lambda pipe, name, word, bits: word.shifted(-bits),
                    {"inverse": True, "guard_bits": 2},
                    "unguard",
                ),
            ]
        ),
    ],
)
def test_a_fault_in_the_generator_is_found(tmp_path, monkeypatch, owner, name, spoil, options, words):
    """The file is then just what the generator gives, so only the proofs of the pieces can find it."""
    monkeypatch.setattr(owner, name, spoil(getattr(owner, name)))
    report = report_of(written(tmp_path, "5/3", **IMAGE, **options))
    assert says(report, "proved", "the logic of the core that core.json gives")
    assert says(report, "faults", words)

"""Tables as loggers, scopes, spreadsheets and people write them."""

import csv
import io
import warnings

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from intlift import InputError
from intlift.files.signals.reading import read_signal
from tests.helpers import examples

A, B = [12, -45, 890, 7, -114, 85, -560, 16, 24], [444, 455, 462, 464, 516, 525, 570, 579, 599]
BOTH = [[a, b] for a, b in zip(A, B, strict=True)]
WIDE = [999, 1002, 12000, -1234, 5, 70, 1100, 65535, 3]


def rows(template, *columns):
    """A line for each sample. `i` counts them, and `t` is a time."""
    columns = zip(*(columns or (A, B)), strict=True)
    return "".join(template.format(*row, i=i, t=i / 250, odd=i % 2) + "\n" for i, row in enumerate(columns))


@pytest.fixture
def read(tmp_path):
    """The samples, and all warnings as one text."""

    def samples_and_warnings(text, column=None, **options):
        (tmp_path / "in.csv").write_text(text, "utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            samples = read_signal(tmp_path / "in.csv", column, **options).samples.tolist()
        return samples, "\n".join(str(each.message) for each in caught)

    return samples_and_warnings


ILA = (
    "Sample in Buffer,Sample in Window,TRIGGER,top/adc[11:0],ok\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,{},HEX\n"
)
SILENT = {
    "settings": ("Record Length,9\nSample Rate,250.0\nSecond,Value\n" + rows("{t:e},{0}"), "Value", A),
    "more settings than samples": (rows("Setting {i},{1}") * 3 + "t,v\n" + rows("{i},{0}"), "2", A),
    "settings above one column": ("Name,N\nVersion,2\nNotes,\n\nUnit,\u00b5V\n\n" + rows("{0}"), None, A),
    "settings with another separator": ("Rate;250\nGain;2\na,b\n" + rows("{0},{1}"), "all", BOTH),
    "settings above dates": ("Rate,250\nwhen,v\n" + rows("2024-01-02 10:00:0{i},{0}"), None, A),
    "settings beside the samples": ("Length,9,,0,12\n" + rows(",,,{i},{0}", A[1:]), "5", A),
    "a title with empty cells": ("Report,,\ntime,lead I,lead II\n" + rows("{i},{0},{1}"), "all", BOTH),
    "a title with an open quote": ('"Bench 5\na,b\n' + rows("{0},{1}"), "all", BOTH),
    "units": ("X,CH1,Start,Step,\nSequence,Volt,-1e-3,2e-6,\n" + rows("{i},{0:.2e},"), "CH1", A),
    "a hash": ("'sample #','MLII','V5'\n'n','mV','mV'\n" + rows("{i},{0},{1}"), "all", BOTH),
    "no units": ("t,a,b\n-,-,-\n" + rows("{i},{0},{1}"), "all", BOTH),
    "a hash alone": ("#,a,b\n" + rows("{i},{0},{1}"), "all", BOTH),
    "headings in a comment": ("# by NumPy\n# time a b\n" + rows("{t} {0} {1}"), "a,b", BOTH),
    "headings in JSON": ('# {"column": ["nSeq", "A1"]}\n# End\n' + rows("{i}\t{0}\t"), "A1", A),
    "numbered headings": ("time,1,2\n" + rows("{i},{0},{1}"), "all", BOTH),
    "pandas": (",0,1\n" + rows("{i},{0},{1}"), "all", BOTH),
    "R": ('"a" "b"\n' + rows('"{i}" {0} {1}'), "all", BOTH),
    "spaces in headings": ("Time (s)   lead I   lead II\n" + rows("{t:8.3f} {0:8} {1:8}"), "lead II", B),
    "a unit in a heading": ("t [s];ECG [uV]\n" + rows("{t};{0}").replace(".", ","), "ecg", A),
    "percent": ("n,duty,v\n" + rows("{i},4{i}%,{0}"), "v", A),
    "comments after samples": (rows("{0},{1} # checked"), "all", BOTH),
    "like decimals": ("trigger,ecg\n" + rows("{odd},{1}"), "ecg", B),
    "like decimals, with no headings": (rows("{odd},{1}"), "2", B),
    "decimal commas and spaces": (rows("{t:.3f} {0:.1f}").replace(".", ","), "2", A),
    "decimal commas alone": ("v\n" + rows("{0},00"), None, A),
    "decimal commas below a date": ("2024-03-02\nv\n" + rows("{0},0", A[:4]), None, A[:4]),
    "decimal commas and exponents": ("v\n" + rows("{0:e}", B).replace(".", ","), None, B),
    "exponents in a second column": ("a,b\n1,25e+01\n2,3e+01\n", "all", [[1, 250], [2, 30]]),
    "more dates than rows": ("2024-03-02\n" * 4 + "a;b\n" + rows("{0};{1}", A[:3], B[:3]), "all", BOTH[:3]),
    "a setting named like a counter": ("Points;all\na;b\n0;7\n1;5\n2;9\n", "all", [[0, 7], [1, 5], [2, 9]]),
    "x and T as channels": (
        "x,T\n" + rows("{0},{1}", B[::-1], A),
        "all",
        [*map(list, zip(B[::-1], A, strict=True))],
    ),
    "a gap in another column": (
        "t,a,b\n0,,444\n" + rows("{i},{0},{1}", A[1:], B[1:]).replace("0,", "1,", 1),
        "b",
        B,
    ),
    "apostrophes": ("v\n" + rows("{0:,}", WIDE).replace(",", "'"), None, WIDE),
    "thin spaces": (rows("{0:,}", WIDE).replace(",", "\u202f"), None, WIDE),
    "both marks": ("n;v\n" + rows("{i};{0:_}:00", WIDE).replace("_", ".").replace(":", ","), "v", WIDE),
    "Markdown": ("| a | b |\n|---|--:|\n" + rows("| {0} | {1} |"), "all", BOTH),
    "a stated separator": ("sep=;\na;b\n" + rows("{0};{1}"), "all", BOTH),
    "double spacing": (rows("{0}\n"), None, A),
    "a list": (str(A), None, A),
    "a list of rows": (str(BOTH), None, BOTH),
    "channels in rows": (f"a,{str(A)[1:-1]}\nb,{str(B)[1:-1]}\n", "all", BOTH),
    "a channel in a row": (f"a,{str(A)[1:-1]}\nb,{str(B)[1:-1]}\n", "b", B),
    "prefixed hex": ("Time [s],data\n" + rows("{t},0x{1:03X}"), "data", B),
    "hex by its heading": ("n,data (hex)\n" + rows("{i},{1:x}"), "data", B),
    "ILA in hex": (ILA.format("HEX") + rows("{i},{i},{odd},{1:03x},1"), "adc", B),
    "ILA in hex with no letters": (ILA.format("HEX") + rows("{i},{i},0,80{i},1"), "4", [*range(2048, 2057)]),
    "ILA in binary": (ILA.format("BINARY") + rows("{i},{i},0,{1:012b},1"), "all", [[b, 1] for b in B]),
    "ILA with signs": (ILA.format("SIGNED") + rows("{i},{i},0,{0},1"), "top/adc[11:0]", A),
    "64 bits": (f"{2**63 - 1}\n{-(2**63)}\n9007199254740993.0\n", None, [2**63 - 1, -(2**63), 2**53 + 1]),
}


@pytest.mark.parametrize("form", SILENT)
def test_read_exactly_with_no_warning(form, read):
    text, column, samples = SILENT[form]
    assert read(text, column) == (samples, "")


@pytest.mark.parametrize(
    ("text", "column", "samples", "cause"),
    [
        ("Logger,A\nSample Rate,500\n" + rows("{i},{0}"), "2", A, "line 2"),
        ("t,a,b\nGain,2,2\n" + rows("{i},{0},{1}"), "all", BOTH, "Gain"),
        ("250,2\na,b\n" + rows("{0},{1}"), "all", BOTH, "'250,2' could be samples"),
        ("8 channels\n" + rows("{0}"), None, A, "'8 channels' could be samples"),
        ("500\n" + rows("{0},{1}"), "1", A, "'500' could be samples"),
        ("t,a\n" + rows("{i},{0}") + "Mean,35\n", "a", A, "footer"),
        ("v\n" + rows('"{0:,}"', WIDE), None, WIDE, "thousands"),
        ("v\n" + rows("{0:,}", WIDE), None, WIDE, "thousands"),
        ("n;v\n" + rows("{i};{0:,}", WIDE).replace(",", "."), "v", WIDE, "thousands"),
        ("v\n12.000\n3.000\n", None, [12, 3], "thousands"),
        ("32.0,32.0\n" + rows("{0},{1}"), "all", [[32, 32], *BOTH], "--skip 1"),
        ("1600000000\n" + rows("{0}"), None, [1600000000, *A], "--skip 1"),
        ("0,1\n" + rows("{0},{1}"), "all", [[0, 1], *BOTH], "--skip 1"),
        ("1\n2\n\n4\n", None, [1, 2, 4], "line 3"),
        ("n,v\n" + rows("{i},{0}").replace("4,-114\n", ""), "v", A[:4] + A[5:], "jumps"),
        ("a,b,c\n1,2,3\n4,5,6\n7,8", "b", [2, 5, 8], "cut short"),
        ("a,b,c\n" + rows("{0},,{1}"), "all", BOTH, "column 2 (b) has no values"),
        ("t,a\n" + rows("{i},{0}") + ",315\n", "a", [*A, 315], "is empty"),
        (rows("80{i},b1{i}"), "1", [*range(800, 809)], "--format hex"),
        (rows("{i},{0}"), "all", [[i, a] for i, a in enumerate(A)], "as a time would"),
        ("v\n12 345\n13 002\n", None, [[12, 345], [13, 2]], "thousands"),
        ("a,b\n1,2\n,\n5,6\n", "all", [[1, 2], [5, 6]], "line 3"),
        ("a,b,c\n,1,2\n0,2,7\n5,6,9\n", "all", [[0, 2, 7], [5, 6, 9]], "line 2"),
        ("Rate,500\nlabel,v\n" + rows("rest,{0}"), "2", A, "line 1"),
        (rows("12:00:0{i} -> {0},{1}"), "all", B, "column 1"),
        ('"% 50 Hz"\n' * 3 + '"a","b"\n' + rows('"{0}","{1}"', A[:3], B[:3]), "all", BOTH[:3], "50 Hz"),
        ("50 Hz\n" * 4 + "a,b\n" + rows("{0},{1}", A[:3], B[:3]), "all", BOTH[:3], "could be samples"),
        ('""\n' + rows("{0},{1}"), "1", A, "line 1"),
        ("a;b\nNaN\n" + rows("{0};{1}"), "all", BOTH, "line 2"),
        ("a,b,c\nNaN,0,1\n2,0,2\n1,1,2\n", "all", [[2, 0, 2], [1, 1, 2]], "line 2"),
        ("v\n1,5\n2,25\n", "all", [[1, 5], [2, 25]], "decimal marks"),
    ],
)
def test_what_is_doubtful_gets_a_warning(text, column, samples, cause, read):
    found, said = read(text, column)
    assert found == samples and cause in said


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("t,a,b\n0,,-51\n1,4,5\n2,6,7\n", "all", r"line 2, column 2 \(a\).*empty"),
        ("t,a,b\n0,,\n1,4,5\n2,6,7\n", "all", "line 2.*empty"),
        ("t,a,b\n0,3,1\n1,,5\n2,,7\n3,,8\n", "all", "line 3.*empty"),
        ('v\n1\n""\n3\n', None, "line 3.*empty"),
        ('v\n""\n1,0\n2,0\n', "all", "line 2.*empty"),
        ('v\n1,0\n2,0\n""\n', "all", "line 4.*empty"),
        ('""\n3,050000e+02\n-8,410000e+02\n', "1", "line 1.*empty"),
        ("a,b\nNaN,NaN\n1,2\n3,4\n", "all", "line 2.*NaN"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n", "b", "line 3.*missing"),
        ("t,v\n0,999\n1,1,002\n2,998\n", "v", "line 3.*thousands"),
        ("t,v\n0,1,999\n1,1,002\n2,1,998\n", "v", "do not line up"),
        ("t,v\n0,1\n1,2\nSample Rate,500\n2,3\n", "v", "line 4.*Sample Rate"),
        ("t,v\n0,1\n1,2\nt,v\n0,3\n", "v", "line 4"),
        ("t,v\n0,0.25\n1,0.5\n", "v", "--step"),
        ("v\n0,025\n0,5\n", None, "--step"),
        ("t,v\n0,12 mV\n1,13 mV\n", "all", "unit"),
        ("t,v\n0,805\n1,8e1\n", "v", "--format hex"),
        ("t,v\n0,b1e\n1,c00\n", None, "--format hex"),
        ("t,v\n0,0101\n1,0011\n", "v", "--format bin"),
        ("a,a\n1,2\n3,4\n", "a", "give a number"),
        ("a,b\n1,2\n3,4\n", "c", "no column 'c'.*a, b"),
        ("v\n1\n2-3\n4\n", None, "line 3"),
        ("v\n1\n-\n4\n", None, "line 3"),
        (f"1\n{2**64 + 5}\n", None, "64 bits"),
        ("v\n1\n(2)\n", None, "minus"),
        (f"1\n{2**63}\n", None, "64 bits"),
        (ILA.format("ASCII") + "0,0,0,a,1\n1,1,0,b,1\n", "adc", "ascii"),
    ],
)
def test_a_refusal_names_the_cause(text, column, cause, read):
    with pytest.raises(InputError, match=cause):
        read(text, column)


def test_hex_columns_with_a_sign(read):
    codes = [a % 2**24 for a in A]
    assert read(rows("{i:02X},{0:06X},{1:06X}", codes, B), "2", format="hex-s24") == (A, "")
    assert read(ILA.format("HEX") + rows("{i},{i},0,{0:06x},1", codes), "adc", format="hex-s24") == (A, "")


def test_skipped_lines_and_volts(read):
    assert read("1600000000,1600000000\n32,32\n" + rows("{0},{1}"), "all", skip=2) == (BOTH, "")
    volts = rows("{0:.5f}", np.array(A) * 5 / 4096)
    assert read(volts, step="5/2^12") == read(volts.replace(".", ","), step="5/4096") == (A, "")
    assert "no multiples" in read(volts, step="0.003")[1]


def test_every_line_of_a_long_table_counts(read, rng):
    samples = rng.integers(-999, 999, 30_000).tolist()
    lines = ["t,v", *(f"{i / 250},{value}" for i, value in enumerate(samples)), ""]
    assert read("\n".join(lines), "v") == (samples, "")
    for slip in ("93.8,", '93.8,"1,000.5"', "93.8,1,000", "Sample Rate,500", "93.8,1.000"):
        with pytest.raises(InputError, match="line 23452"):
            read("\n".join([*lines[:23451], slip, *lines[23452:]]), "v")


TITLES = st.sampled_from(
    ["Report", "Bench 2, run 7", "ECG; 12 leads", "# by a logger", "% 50 Hz", "2024-03-02", ""]
)
SETTINGS = st.tuples(
    st.sampled_from(["Sample Rate", "Gain", "Operator", "Points", "Start:"]),
    st.sampled_from(["500", "2.5", "", "A. N. Other", "10:30:00", "512 Hz", "1"]),
)
TIMES = {"time": "{t:.3f}", "Index": "{i}", "Timestamp": "2024-03-02T10:00:{i:02d}"}


@st.composite
def tables(draw):
    """A table's rows, how to write them, and its samples."""
    size = draw(st.sampled_from([2, 900, 70_000]))
    row = st.lists(
        st.integers(-size * draw(st.booleans()), size), min_size=(n := draw(st.integers(1, 4))), max_size=n
    )
    samples = draw(st.lists(row, min_size=3, max_size=12))
    form = draw(st.sampled_from(["{}", "{:.1f}", "{:.6e}", "{:+d}"]))
    names, body = [f"lead {'I' * (k + 1)}" for k in range(n)], [[*map(form.format, row)] for row in samples]
    if time := draw(st.sampled_from([None, *TIMES])):
        names, body = (
            [time, *names],
            [[TIMES[time].format(i=i, t=i / 250), *row] for i, row in enumerate(body)],
        )
    above = draw(st.lists(TITLES.map(lambda title: [title] * bool(title)) | SETTINGS.map(list), max_size=6))
    style = {
        "delimiter": draw(st.sampled_from(",;\t")),
        "quoting": draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    }
    if style["delimiter"] != "," and draw(st.booleans()):
        body = [[cell.replace(".", ",") for cell in row] for row in body]
    return above, names, body, style, np.array(samples).squeeze().tolist()


def written(rows, style):
    file = io.StringIO()
    csv.writer(file, lineterminator="\n", **style).writerows(rows)
    return file.getvalue()


def test_samples_that_count_up_beside_a_date_are_no_headings(read):
    samples = [[0, 1, 2], [-1, -1, 1], [2, 0, -2], [1, 2, 1]]
    body = "".join(f"2024-03-02T10:00:0{n},{a},{b},{c}\n" for n, (a, b, c) in enumerate(samples))
    assert read("Timestamp,I,II,III\n" + body, "all") == (samples, "")


@examples(150)
@given(table=tables())
def test_a_table_with_headings_is_read_exactly(table, read):
    above, names, body, style, samples = table
    assert read(written([*above, names, *body], style), "all")[0] == samples


@examples(150)
@given(table=tables(), data=st.data())
def test_a_gap_or_no_headings_is_read_exactly_or_gets_a_message(table, data, read):
    above, names, body, style, samples = table
    gap = data.draw(st.sampled_from([None, "", "NaN", "#N/A", "lost"]))
    places = [str(place + 1) for place, name in enumerate(names) if name.startswith("lead")]
    if gap is not None:
        data.draw(st.sampled_from(body))[int(data.draw(st.sampled_from(places))) - 1] = gap
    # A lone word above a lone column is its heading, and what stands above that is a title.
    assume(body[0] != ["lost"])
    has_headings = data.draw(st.booleans())
    column = "all" if has_headings else ",".join(places)
    try:
        found, said = read(written([*above, *[names] * has_headings, *body], style), column)
    except InputError:
        return
    assert said or (gap is None and found == samples)

import math
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import intlift
from intlift import verify
from intlift.drawing.blocks import Arrow, DrawnBlock, block_diagram
from intlift.flow.recipe import recipe_for
from intlift.kinds.image.sizes import frame_sizes
from intlift.kinds.system.kind import planes_in_memory
from intlift.pictures import pictures, pictures_of
from intlift.rtl.cores import core_of
from intlift.spec.planes import slots_in_a_pixel

IMAGE = {"max_width": 22, "levels": 3}
IMAGES = [
    IMAGE | {"max_width": 21, "components": 3, "samples_per_clock": 4},
    IMAGE | {"shared": True, "levels": (1, 3), "inverse": True},
    IMAGE | {"sampling": "420", "chroma_vertical_levels": 1, "pad": True},
    IMAGE | {"sampling": "bayer", "shared": True, "pad": True, "control": True},
    IMAGE | {"sampling": "422", "memory": 64, "pad": True},
    IMAGE | {"components": 3, "colour": "rct", "memory": 32, "dma": True, "inverse": True},
    {"max_width": 1, "levels": (0, 2), "dma": True},
    {"max_width": 3, "sampling": "420", "video_ports": True, "backpressure": False},
]
SIGNALS = [
    {"samples_per_clock": 64, "backpressure": False},
    {"samples_per_clock": 1, "inverse": True},
    {"channels": 40, "levels": 6},
    {"undecimated": True, "levels": 2, "inverse": True},
    {"packets": True, "levels": 5, "channels": 2},
]


def spec_of(options):
    return recipe_for("5/3", {"bits": 8, **options}).spec


def beats_in(timing):
    """The clocks on which a beat moves."""
    clocks = (
        dict(zip(timing.signals, values, strict=True))
        for values in zip(*timing.signals.values(), strict=True)
    )
    return [clock for clock in clocks if clock["tvalid"] is True and clock.get("tready", True)]


def slots_in(timing):
    return [value for beat in beats_in(timing) for name, value in beat.items() if "tdata" in name and value]


@pytest.mark.parametrize("options", IMAGES + SIGNALS, ids=str)
def test_every_core_has_pictures_with_all_its_ports(options):
    spec = spec_of(options)
    assert all(ElementTree.fromstring(text).tag.endswith("svg") for text in pictures(spec, "core").values())
    blocks = pictures_of(spec).blocks()
    drawn = {
        re.match(r"\w+", arrow.label)[0]: side
        for block in blocks
        for side, arrows in (("in", block.inputs), ("out", block.outputs))
        for arrow in arrows
    }
    wanted = {"aclk": "in", "aresetn": "in"} | {name: port.direction for name, port in spec.ports.items()}
    # An arrow shows where the data go, and a master may read.
    assert drawn == wanted | ({"m_axi": "in"} if spec.options.memory and spec.options.inverse else {})


@pytest.mark.parametrize("options", IMAGES, ids=str)
def test_the_sizes_and_their_formulas_are_the_golden_models(options):
    spec = spec_of(options)
    sizes = frame_sizes(spec)
    for width, height in ((sizes.width, sizes.height), (min(sizes.width, 10), 18)):
        slots = slots_in_a_pixel(spec.options)
        contents = verify.expected(spec, np.zeros((height, width, slots)[: 2 + (slots > 1)], int))
        assert {image.stream for image in sizes.images} == set(spec.streams)
        for image in sizes.images:
            content = contents[image.stream]
            rows, columns = (content[image.level - 1] if isinstance(content, list) else content).shape[:2]
            values = {"W": width, "H": height, "ceil": math.ceil}
            assert [eval(formula, values) for formula in image.formulas] == [columns, rows]
            assert height != sizes.height or (image.columns, image.rows) == (columns, rows)
        if height != sizes.height:
            continue
        for name in spec.streams:
            beats = spec.kind.beats(spec, spec.ports[name], contents[name])
            assert sum(image.beats for image in sizes.images if image.stream == name) == len(beats.last)
        stored = contents.get("m_axi", [])
        arrays = stored if isinstance(stored, list) else [stored]
        planes = planes_in_memory(spec, sizes.height, sizes.width)
        assert [(p.rows, p.row_bytes) for p in planes] == [(len(a), a[0].nbytes) for a in arrays]


def test_the_waveform_names_the_values_that_the_core_gives(rng):
    spec, frame = spec_of({"max_width": 8, "levels": 2, "shared": True}), rng.integers(-99, 99, (2, 3))
    pixels, coefficients = pictures_of(spec).timings()
    assert slots_in(pixels) == [f"x[{row},{column}]" for row in range(2) for column in range(3)]
    assert [(beat["tuser"], beat["tlast"], beat["tkeep"]) for beat in beats_in(pixels)] == [
        (True, False, "0x3"), (False, True, "0x1"), (False, False, "0x3"), (False, True, "0x1"),
    ]  # fmt: skip
    # With the bands apart, level 1 of this frame is LL LL HL over LH LH HH.
    first, second = (intlift.lwt(frame, "5/3", level).to_array() for level in (1, 2))
    bands = {"LL1": first[:1, :2], "HL1": first[:1, 2:], "LH1": first[1:, :2], "HH1": first[1:, 2:]}
    bands |= {"LL2": second[:1, :1], "HL2": second[:1, 1:2]}
    named = [eval(name, bands) for name in slots_in(coefficients)]
    (images,) = verify.run(core_of(spec), [frame])
    assert named == [value for level, row in spec.row_order(2) for value in images[level - 1][row]]


def test_a_stalled_beat_is_held():
    for timing in pictures_of(spec_of({"channels": 3, "levels": 2})).timings():
        stall = timing.signals["tready"].index(False)
        assert all(
            values[stall] == values[stall + 1] for name, values in timing.signals.items() if name != "tready"
        )


def test_the_map_has_each_band_where_to_array_has_it():
    maps = pictures_of(spec_of({"max_width": 8, "levels": 2, "memory": 32})).band_maps()
    (areas,) = (each.areas for each in maps)
    width, height = max(a.x + a.width for a in areas), max(a.y + a.height for a in areas)
    stripes = np.tile([50, -50], (8, 4))
    for picture, band in (
        (stripes, "HL1"),
        (stripes.T, "LH1"),
        (stripes * stripes.T // 50, "HH1"),
        (abs(stripes), "LL2"),
    ):
        (area,) = (area for area in areas if area.label == band)
        rows, columns = np.nonzero(intlift.lwt(picture, "5/3", 2).to_array())
        assert [columns.min(), columns.max() + 1] == [8 * area.x / width, 8 * (area.x + area.width) / width]
        assert [rows.min(), rows.max() + 1] == [8 * area.y / height, 8 * (area.y + area.height) / height]


@pytest.mark.parametrize("options", [{"levels": 3}, {"levels": 3, "packets": True}], ids=str)
def test_the_sizes_of_a_blocks_bands_are_the_golden_models(options, tmp_path):
    intlift.build("5/3", tmp_path, bits=8, name="core", check=False, **options)
    sheet = (tmp_path / "core.md").read_text()
    bands = verify.expected(verify.load_spec(tmp_path), np.zeros(21, int))["m_axis"]
    values = {"N": 21, "ceil": math.ceil}
    if "packets" in options:
        formula = re.search("a leaf has `(.*?)`", sheet)[1]
        said = [eval(formula, values | {"r": int(f"{dest:03b}"[::-1], 2)}) for dest in range(8)]
    else:
        said = [eval(formula, values) for formula in re.findall(r"\| [LH]\d \| `(.*)`", sheet)]
        bands = [bands[-dest] for dest in range(4)]
    assert said == list(map(len, bands))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "no error output"),
        ({"undecimated": True}, "Every band has `N` coefficients"),
        ({"max_width": 8}, "| A frame has no `tuser` |"),
        ({"max_width": 8, "dma": True}, "a beat too short"),
        (
            {"max_width": 10, "memory": 64},
            "At 10 by 6, the least `stride` is 24, and with it a frame takes 144 bytes",
        ),
    ],
    ids=str,
)
def test_the_sheet_has_every_part(options, words, tmp_path):
    intlift.build("5/3", tmp_path, bits=8, name="core", check=False, **options)
    sheet = (tmp_path / "core.md").read_text()
    titles = set(re.findall(r"\n\n## (.*)\n\n", sheet))
    assert {"Ports", "Waveforms", "Bands", "Sizes", "Errors", "What was checked"} <= titles
    assert words in sheet and f"intlift {intlift.__version__}" in sheet and "\n\n\n" not in sheet
    assert sorted(re.findall(r"!\[.*\]\((.*)\)", sheet)) == sorted(
        path.name for path in tmp_path.glob("*.svg")
    )


@pytest.mark.slow
def test_two_processes_draw_the_same_bytes_without_matplotlib(tmp_path, monkeypatch):
    script = (
        "import sys, intlift; "
        "intlift.build('5/3', sys.argv[1], bits=8, max_width=8, levels=2, "
        "sampling='420', control=True, check=False); "
        "assert 'matplotlib' not in sys.modules"
    )
    folders = [tmp_path / seed for seed in "12"]
    for folder in folders:
        monkeypatch.setenv("PYTHONHASHSEED", folder.name)
        subprocess.run([sys.executable, "-c", script, folder], check=True, cwd=Path(__file__).parents[2])
    first, second = ({path.name: path.read_bytes() for path in folder.iterdir()} for folder in folders)
    assert first == second


def test_a_label_stays_text():
    svg = ElementTree.fromstring(block_diagram("a < b & c", [DrawnBlock("</svg>", inputs=(Arrow('"x"'),))]))
    assert [text.text for text in svg.iterfind("{*}text")] == ["a < b & c", "</svg>", '"x"']


@pytest.mark.parametrize("backpressure", [True, False])
def test_a_link_is_offered_only_where_it_works(backpressure, tmp_path):
    intlift.build("5/3", tmp_path, bits=8, name="core", backpressure=backpressure, check=False, **IMAGE)
    assert ("intlift.rtl.Link" in (tmp_path / "core.md").read_text()) == backpressure

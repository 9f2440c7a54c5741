import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import intlift
from intlift import InputError, verify
from intlift.kinds import KINDS
from intlift.rtl import Forward1D, Forward2D, Inverse1D, Inverse2D, Link, to_verilog
from intlift.spec.kind import kind_named
from intlift.spec.ports import module_pins
from intlift.spec.spelling import in_python
from intlift.spec.stored import spec_fields, spec_of

IMAGE = {"max_width": 8, "levels": 2}
CORES = {
    "line": (Forward1D, {"backpressure": False}),
    "channel": (Inverse1D, {"channels": 3, "levels": 2}),
    "undecimated": (Forward1D, {"undecimated": True}),
    "packets": (Forward1D, {"packets": True, "levels": 2}),
    "separate": (Inverse2D, IMAGE),
    "shared": (Forward2D, IMAGE | {"shared": True, "runtime_levels": True}),
    "sampled": (Forward2D, IMAGE | {"sampling": "420"}),
    "system": (Inverse2D, IMAGE | {"memory": 32, "dma": True}),
}
LABELS = {"name": None, "source": ["5/3"]}


def test_every_kind_has_a_core_here_and_a_folder_of_its_name():
    assert {entry.split(".")[2]: kind_named(entry).name for entry in KINDS} == {name: name for name in CORES}


@pytest.mark.parametrize("entry", KINDS)
def test_a_kinds_parts_have_the_file_names_that_the_import_contracts_go_by(entry):
    kind = kind_named(entry)
    for part in ("hardware", "model", "stimulus", "pictures"):
        assert re.match(rf"intlift\.(kinds\.\w+\.{part}|verify\.models)\b", getattr(kind, part))


def test_the_kinds_and_their_models_load_without_amaranth():
    code = (
        "import pkgutil, sys; from intlift.kinds import KINDS; "
        "[pkgutil.resolve_name(pkgutil.resolve_name(entry).model) for entry in KINDS]; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[2], text=True)
    assert "intlift.kinds.system.model" in loaded and "amaranth" not in loaded


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (Forward1D, {}, "is for a 2-D core"),
        (Forward1D, {"channels": 2}, "is for a 2-D core"),
        (Forward2D, IMAGE | {"dma": True}, "is for a plain core"),
        (Forward2D, IMAGE | {"sampling": "422"}, "all of one size"),
        (Forward2D, IMAGE | {"backpressure": False}, "with backpressure"),
    ],
)
def test_a_link_says_why_it_cannot_join_a_core(make, options, words):
    with pytest.raises(InputError, match=words):
        Link(make("5/3", bits=8, **options))


@pytest.mark.parametrize("name", CORES)
def test_the_stored_ports_are_those_of_the_verilog(name):
    make, options = CORES[name]
    core = make("5/3", bits=8, **options)
    assert core.spec.kind.name == name
    header = to_verilog(core, "core").partition("\nmodule core (")[2].partition("\n);")[0]
    found = re.findall(r"(in|out)put +(?:wire|reg) +(?:\[(\d+):0\] *)?(\w+)", header)
    stored = spec_fields(core.spec, LABELS)["ports"]
    assert [(port, direction, int(top or 0) + 1) for direction, top, port in found] == [
        (port, fields["direction"], fields["width"]) for port, fields in stored.items()
    ]


def test_a_port_knows_its_role_its_bus_and_what_it_carries():
    ports = Inverse2D("5/3", bits=8, sampling="422", control=True, **IMAGE).spec.ports
    chroma = ports["s_axis_c_l2"]
    assert (chroma.member, chroma.role, chroma.planes, chroma.level) == ("i_c_l2", "coefficients", "c", 2)
    assert [(port.role, port.bus) for port in list(ports.values())[-3:]] == [
        ("samples", "axi4-stream"),
        ("registers", "axi4-lite"),
        ("interrupt", None),
    ]
    directions = {pin.name: pin.direction for _, pin in module_pins(ports.values())}
    assert [directions[f"s_axi_{signal}"] for signal in ("awvalid", "awready", "rvalid", "rready")] == [
        "in", "out", "out", "in",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("options", "number"),
    [
        (IMAGE, 1),
        (IMAGE | {"shared": True}, 2),
        (IMAGE | {"dma": True}, 3),
        (IMAGE | {"pad": True}, 3),
        (IMAGE | {"target": "gowin"}, 3),
    ],
)
def test_a_core_is_stored_in_the_oldest_format_that_holds_it(options, number):
    spec = Forward2D("5/3", bits=8, **options).spec
    fields = json.loads(json.dumps(spec_fields(spec, LABELS)))
    assert fields["format"] == number and spec_of(fields, "core.json") == spec
    assert ("dma" in fields["options"]) == (number == 3)


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (Forward1D, {"components": 3}, "components is for images: use Forward2D"),
        (Forward1D, {"dc_shift": True}, "add signed=False"),
        (Forward1D, {"channels": 2, "samples_per_clock": 2}, "leave out samples_per_clock"),
        (Forward2D, IMAGE | {"colour": "rct"}, "colour needs components=3"),
        (Forward2D, IMAGE | {"runtime_levels": True}, "runtime_levels=True needs shared=True"),
        (Forward2D, IMAGE | {"chroma_vertical_levels": 1}, "needs sampling='422'"),
        (Forward2D, IMAGE | {"memory": 64, "backpressure": False}, "memory needs backpressure"),
        (Forward2D, IMAGE | {"dma": True, "video_ports": True}, "choose one"),
        (Forward2D, IMAGE | {"memory": 8}, "at least the 16 bits"),
        (Forward2D, IMAGE | {"memory": 48}, "memory must be"),
        (Forward1D, {"control": True}, "control=True is for images"),
    ],
)
def test_pythons_errors_have_pythons_names(make, options, words, tmp_path):
    for call in (make, lambda *given, **named: intlift.build(*given, tmp_path / "core", **named)):
        with pytest.raises(InputError) as caught:
            call("5/3", bits=8, **options)
        assert words in str(caught.value) and "--" not in str(caught.value)


def test_the_commands_errors_keep_their_flags(cli):
    assert cli("build 5/3 --bits 8 --components 3 -o core").refused("--components", "--2d")


def test_other_text_stays_as_it_is():
    text = "my--bits.txt and out/--levels have no --such-flag"
    assert in_python(text) == text


def test_a_spec_names_arguments_too():
    with pytest.raises(InputError, match="shared=True"):
        verify.CoreSpec(intlift.integer_scheme("5/3"), verify.CoreOptions(bits=8, **IMAGE)).row_order(4)

"""What the releases wrote still opens, and what they offered is still there.

`data/` is the output of the release at commit e9d2a83, and `data/d455076/` that of the one after it.
"""

import gzip
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PIL import Image

import intlift
from intlift import verify
from tests.released import surface

DATA = Path(__file__).parent / "data"
SECOND = DATA / "d455076"
CORES = [
    DATA / "line",
    DATA / "frame",
    *(SECOND / kind for kind in ("colour", "chroma420", "shared", "channels", "undecimated")),
]
each_core = pytest.mark.parametrize("folder", CORES, ids=lambda folder: folder.name)
PICTURE = (np.arange(7 * 9 * 3) ** 2 % 251).reshape(7, 9, 3)
SOUND = (np.arange(37 * 2) ** 3 % 60001 - 30000).reshape(37, 2)


def holds(newer, older):
    """Whether a document has all that an older one had. Its format may have risen."""
    if isinstance(older, dict):
        return all(key == "format" or holds(newer[key], value) for key, value in older.items())
    return newer == older


@pytest.mark.parametrize("name", ["real_scheme.json", "integer_scheme.json"])
def test_a_scheme_opens_whole(name):
    stored = json.loads((DATA / name).read_text())
    stored.pop("report", None)
    assert holds(intlift.load_wavelet(DATA / name).to_dict(), stored)


def test_a_name_keeps_its_coefficients():
    assert intlift.load_wavelet(DATA / "integer_scheme.json") == intlift.integer_scheme("db2", frac_bits=8)


def test_a_pictures_coefficients_restore(cli):
    stored = intlift.load_coefficients(DATA / "picture.npz")
    today = intlift.lwt(PICTURE, "ccsds122", 2, axes=(0, 1), weighted=True)
    assert np.array_equal(stored.to_array(), today.to_array())
    assert cli("restore -o same.png", DATA / "picture.npz").status == 0
    assert np.array_equal(Image.open("same.png"), PICTURE)


def test_a_sounds_coefficients_restore(cli):
    stored = intlift.load_coefficients(DATA / "sound.npz")
    assert np.array_equal(stored.to_array(), intlift.lwt(SOUND, "db4", 3, axes=(0,)).to_array())
    assert cli("restore -o same.wav", DATA / "sound.npz").status == 0
    samples, rate = soundfile.read("same.wav", dtype="int16")
    assert rate == 8000 and np.array_equal(samples, SOUND)


def test_colour_coefficients_restore(cli):
    stored = intlift.load_coefficients(SECOND / "colour.npz")
    today = intlift.lwt(PICTURE, "5/3", (2, 5), offset=128, colour="rct")
    assert np.array_equal(stored.to_array(), today.to_array())
    assert cli("restore -o same.png", SECOND / "colour.npz").status == 0
    assert np.array_equal(Image.open("same.png"), PICTURE)


def test_undecimated_coefficients_restore(cli):
    stored = intlift.load_coefficients(SECOND / "undecimated.npz")
    today = intlift.swt(SOUND, "db2", 2, axis=0, mode="reflect")
    assert np.array_equal(stored.to_list(), today.to_list())
    assert cli("restore -o same.wav", SECOND / "undecimated.npz").status == 0
    assert np.array_equal(soundfile.read("same.wav", dtype="int16")[0], SOUND)


@each_core
def test_a_core_json_builds_the_same_core(folder, cli):
    stored = json.loads((folder / "core.json").read_text())
    streams = verify.load_spec(folder).streams
    assert holds(
        {name: {**vars(s), "slot_bits": s.slot_bits} for name, s in streams.items()}, stored["streams"]
    )
    assert cli("build --no-check -o again", folder / "core.json").status == 0
    again = json.loads(Path("again/core.json").read_text())
    assert all(
        holds(again[key], stored[key]) for key in ("module", "streams", "options", "scheme", "reference")
    )


@pytest.mark.slow
@pytest.mark.needs("iverilog")
@each_core
def test_sim_runs_a_released_folder(folder, cli):
    shutil.copytree(folder, "core")
    (packed,) = Path("core").glob("*.v.gz")
    packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    outcome = cli("sim core")
    assert outcome.status == 0, outcome.err


def accepts(today, released):
    """Whether every call that suited the released arguments means the same today."""
    positional = [argument[:2] for argument in released if argument[1].startswith("POSITIONAL")]
    by_name = {name: (kind, default) for name, kind, default in today}
    old_names = {name for name, _, _ in released}
    return (
        [argument[:2] for argument in today[: len(positional)]] == positional
        and old_names <= by_name.keys()
        # A default may become None, for "not given". The ports' test shows that it still means the same.
        and all(default is None or by_name[name][1] in (default, "None") for name, _, default in released)
        and all(
            default is not None or kind.startswith("VAR")
            for name, (kind, default) in by_name.items()
            if name not in old_names
        )
    )


@pytest.fixture(params=[DATA, SECOND], ids=["e9d2a83", "d455076"])
def released(request):
    return json.loads((request.param / "surface.json").read_text())


def test_the_public_names_take_the_same_arguments(released):
    today = surface.names()
    assert [name for name in released["names"] if name not in today] == []
    changed = {
        name: today[name] for name, old in released["names"].items() if old and not accepts(today[name], old)
    }
    assert changed == {}


def test_the_flags_are_there(released):
    today = surface.flags()
    lost = [
        f"{name} {flag}"
        for name, flags in released["flags"].items()
        for flag in flags
        if flag not in today[name]
    ]
    assert lost == []


def test_the_ports_are_the_same(released):
    today = surface.ports()
    assert {design: today[design] for design in released["ports"]} == released["ports"]

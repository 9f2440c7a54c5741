import wave

import numpy as np
import pytest

import intlift


@pytest.fixture
def tone(tmp_path, rng):
    """Two channels at 8 kHz, with a tone of 2750 Hz."""
    line = np.rint(9000 * np.sin(2 * np.pi * 2750 / 8000 * np.arange(1001)) + rng.normal(0, 300, 1001))
    samples = np.column_stack([line, line // 3]).astype("<i2")
    with wave.open(str(tmp_path / "tone.wav"), "wb") as file:
        file.setparams((2, 2, 8000, 0, "NONE", ""))
        file.writeframes(samples.tobytes())
    return samples


def test_packets_go_through_a_file_and_back(cli, tone, tmp_path):
    report = cli("transform sym4 tone.wav --packets --levels 3 -o tone.npz --json").json
    assert max(report["bands"], key=lambda band: band["energy"])["frequencies"] == [2500, 3000]
    packets, wanted = intlift.load_coefficients("tone.npz"), intlift.lwpt(tone, "sym4", 3, axis=0)
    assert packets.paths() == wanted.paths() and (packets.to_array() == wanted.to_array()).all()
    assert np.load("tone.npz")["format"] == 3 and (intlift.ilwpt(packets) == tone).all()
    assert cli("restore tone.npz -o back.wav").status == 0
    assert (tmp_path / "back.wav").read_bytes() == (tmp_path / "tone.wav").read_bytes()


def test_a_best_basis_is_kept_in_the_file(cli, tone, tmp_path):
    outcome = cli("transform sym4 tone.wav --packets --best-basis --levels 5 -o tone.npz --plot tone.png")
    assert outcome.status == 0 and "Hz" in outcome.out and (tmp_path / "tone.png").exists()
    packets = intlift.load_coefficients("tone.npz")
    assert packets.paths() == intlift.best_basis(tone, "sym4", 5, axis=0, cost="bits")
    assert 2 < len(packets.paths()) < 32 and (intlift.ilwpt(packets) == tone).all()


def test_what_cannot_work_is_refused(cli, tone):
    np.save("image.npy", np.zeros((4, 4), int))
    assert cli("transform haar image.npy --packets -o x.npz").refused("one axis", "--axis")
    assert cli("transform haar tone.wav --best-basis -o x.npz").refused("add --packets")
    assert cli("transform haar tone.wav --packets --undecimated -o x.npz").refused("choose one")
    assert cli("transform haar tone.wav --packets --levels 30 -o x.npz").refused("0 to 16")
    assert cli("transform haar tone.wav --packets --best-basis --levels 30 -o x.npz").refused("0 to 16")
    assert cli("widths haar --bits 8 --packets --2d").refused("one axis")
    assert cli("build haar --bits 8 --packets --2d --max-width 8 -o x").refused("--packets is for signals")


def test_the_widths_of_packets_are_those_of_the_widest_leaf(cli):
    plain, packets = (cli(f"widths 5/3 --bits 8 --levels 4 --json {flag}").json for flag in ("", "--packets"))
    alternating = intlift.lwpt([127 if n.bit_count() % 2 else -128 for n in range(64)], "5/3", 4)
    assert (
        plain["coefficients"][-1]["max"]
        < abs(alternating["dddd"]).max()
        <= packets["coefficients"][-1]["max"]
    )

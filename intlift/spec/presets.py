"""The transforms of the standards, each as a wavelet and a set of options."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from intlift import limits
from intlift.errors import InputError
from intlift.spec.declaration import Declaration, choice, option


class Preset(NamedTuple):
    """`colour` applies to three components. `working_bits` is what guard bits widen a sample to.

    With `shallow_chroma`, 4:2:0 chroma has one level fewer down the columns. A preset with `real_bits`
    stands for a real transform: its scale is dropped, and its constants have that many more fractional bits
    than the samples have bits.
    """

    wavelet: str
    levels: int | tuple[int, int]
    dc_shift: bool = True
    colour: str | None = None
    working_bits: int | None = None
    drop_bits: int = 0
    weighted: bool = False
    lossy: bool = True
    shallow_chroma: bool = False
    guard_bits: int = 0
    real_bits: int = 0


PRESETS = {
    "jpeg-xs": Preset("jpeg2000_53", (2, 5), colour="rct", working_bits=20, drop_bits=8, shallow_chroma=True),
    "jpeg-xs-lossless": Preset("jpeg2000_53", (2, 5), colour="rct", lossy=False, shallow_chroma=True),
    "jpeg2000": Preset("jpeg2000_53", 5, colour="rct"),
    # At worst the constants are then off by a tenth of an LSB, and rounding adds about as much.
    "jpeg2000-lossy": Preset("jpeg2000_97", 5, colour="ict", guard_bits=6, real_bits=10),
    "vc2": Preset("vc2_legall", 3),
    "ccsds122": Preset("ccsds122", 3, dc_shift=False, weighted=True),
}


PRESET_FACTS = ("bits", "signed", "components", "inverse", "sampling", "levels")


@dataclass(frozen=True, kw_only=True)
class PresetOption:
    preset: str | None = option(
        None,
        Declaration(
            "Transform",
            f"A standard's wavelet and options, for images: {', '.join(PRESETS)}. Other options override it.",
            choice(PRESETS),
            "NAME",
        ),
    )


def with_preset(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options with `preset` replaced by those that it stands for. The given ones win.

    What a preset adds depends on the options in `PRESET_FACTS`.
    """
    options = dict(given)
    name = options.pop("preset", None)
    if name is None:
        return options
    preset = PRESETS[limits.one_of("preset", name, PRESETS)]
    added: dict[str, Any] = {"signed": False, "levels": preset.levels}
    if preset.dc_shift and not options.get("signed"):
        added["dc_shift"] = True
    if preset.colour and options.get("components") == 3:
        added["colour"] = preset.colour
    if preset.working_bits and "guard_bits" not in options:
        if "bits" not in options:
            raise InputError(f"--bits is missing: the guard bits of {name} depend on it")
        bits = limits.whole_number(f"the bits of {name}", options["bits"], 1, preset.working_bits)
        added["guard_bits"] = preset.working_bits - bits
    if preset.shallow_chroma and str(options.get("sampling")) == "420":
        levels = options.get("levels", preset.levels)
        vertical = levels[0] if isinstance(levels, tuple | list) and levels else levels
        added["chroma_vertical_levels"] = (
            limits.whole_number(f"the levels in 2-D of {name} with 4:2:0", vertical, 1, limits.CORE_LEVELS)
            - 1
        )
    if preset.guard_bits:
        added["guard_bits"] = preset.guard_bits
    if preset.drop_bits:
        added["drop_bits"] = preset.drop_bits
    if preset.weighted:
        added["weighted"] = True
    if preset.lossy and options.get("inverse"):
        added["lossy"] = True
    return added | options


def preset_rounding(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options with which a preset rounds a real wavelet."""
    name = given.get("preset")
    if name is None or not (more := PRESETS[limits.one_of("preset", name, PRESETS)].real_bits):
        return {}
    if given.get("tune") or "bits" not in given:
        return {"scale": "drop"}
    return {"scale": "drop", "frac_bits": limits.whole_number("bits", given["bits"], 1, limits.BITS) + more}


def wavelet_or_preset(wavelet: Any, preset: str | None) -> Any:
    """The wavelet, or where it is None, the preset's."""
    if wavelet is not None:
        return wavelet
    if preset is None:
        raise InputError("the wavelet is missing: give a name from `intlift list`, a file, or --preset")
    return PRESETS[limits.one_of("preset", preset, PRESETS)].wavelet

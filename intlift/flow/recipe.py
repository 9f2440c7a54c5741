"""All that decides the bytes of a build. `core.json` stores it."""

import dataclasses
import os
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from intlift import limits
from intlift.catalog.names import find_name
from intlift.errors import InputError
from intlift.files.build_folder import stored_core
from intlift.flow.advice import ringing_advice, scheme_advice, tile_advice
from intlift.flow.scheme_choice import named_or_read
from intlift.rtl.clock_search import reaching_its_rate
from intlift.rtl.verilog.names import identifier, module_name
from intlift.scheme import Scheme, document
from intlift.spec.core import CoreSpec
from intlift.spec.declaration import words_of
from intlift.spec.gains import gain_fields
from intlift.spec.presets import PRESETS, wavelet_or_preset
from intlift.spec.request import departures, requested_spec, rounding_for, scheme_options_in
from intlift.spec.scheme_options import SchemeOptions, reference_scheme
from intlift.spec.stored import spec_fields, spec_of
from intlift.wavelets.accuracy import aligned_with
from intlift.wavelets.factor import real_scheme
from intlift.wavelets.sources import Wavelet

Source = Wavelet | os.PathLike[str] | None


@dataclass(frozen=True)
class Recipe:
    """`reference` is the real transform that noise is counted from.

    `source` is how the scheme was asked for, as arguments of `intlift build`, and `vertical_source` names
    the wavelet of the columns. They are only ever shown, as is `advice` on better choices.
    """

    spec: CoreSpec
    reference: Scheme
    source: tuple[str, ...]
    name: str | None = None
    preset: str | None = None
    vertical_source: str | None = None
    advice: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        module_name(self.module)
        if self.preset is not None:
            limits.one_of("preset", self.preset, PRESETS)

    @property
    def module(self) -> str:
        if self.name is not None:
            return self.name
        options = self.spec.options
        stem = self.preset or self.source[0].removesuffix(".json").removesuffix(".csv").removesuffix(".txt")
        direction = "inverse" if options.inverse else "forward"
        return f"{identifier(stem)}_{direction}{options.kind.module_suffix}"

    @property
    def command(self) -> str:
        """The command that builds this core, with no path in it, and on one line whatever its names hold."""
        options = self.spec.options
        words = ["intlift", "build", *self.source]
        if self.preset:
            words += ["--preset", self.preset]
        fields = {field.name: field for field in dataclasses.fields(options)}
        for name, value in departures(options, self.preset).items():
            if name == "max_width" and not self.preset:
                words.append("--2d")
            words += words_of(fields[name], self.vertical_source if name == "vertical" else value)
        if self.name:
            words += ["--name", self.name]
        return shlex.join(word.encode("unicode_escape").decode() for word in [*words, "-o", "DIR"])

    def fields(self) -> dict[str, Any]:
        labels = {
            "name": self.name,
            "source": list(self.source),
            "preset": self.preset,
            "vertical_source": self.vertical_source,
        }
        return (
            spec_fields(self.spec, labels) | gain_fields(self.spec) | {"reference": self.reference.to_dict()}
        )

    @classmethod
    def of_fields(cls, fields: Any, what: str) -> "Recipe":
        spec = spec_of(fields, what)
        with document.reading(what):
            labels = fields["options"]
            source = tuple(map(str, labels.get("source") or ["core.json"]))
            reference = (
                Scheme.from_json(fields["reference"]) if "reference" in fields else real_scheme(spec.scheme)
            )
            vertical = None if spec.options.vertical is None else str(labels.get("vertical_source"))
            return cls(spec, reference, source, labels.get("name"), labels.get("preset"), vertical)


def stored_recipe(source: Source) -> Recipe | None:
    """The recipe, if `source` is the path of a `core.json`."""
    if not isinstance(source, str | os.PathLike) or (isinstance(source, str) and find_name(source)):
        return None
    fields = stored_core(Path(source))
    return None if fields is None else Recipe.of_fields(fields, str(source))


def recipe_for(
    source: Source,
    given: Mapping[str, Any],
    name: str | None = None,
    read: Callable[[Any], Wavelet] = named_or_read,
    progress: Callable[[str], None] = lambda stage: None,
) -> Recipe:
    """`given` holds the options that the user gave. They override those of a `core.json`."""
    if name is not None:
        module_name(name)
    stored, options, vertical_source = stored_recipe(source), dict(given), None
    if options.get("vertical") is not None:
        vertical_source = _label(options["vertical"])
        options["vertical"] = read(options["vertical"])
    if stored is not None:
        options = departures(stored.spec.options, stored.preset) | {"preset": stored.preset} | options
        name = stored.name if name is None else name
        if "vertical" not in given:
            vertical_source = stored.vertical_source
    if "bits" not in options:
        raise InputError("--bits is missing: give the width of the samples")

    preset, rounding = options.get("preset"), scheme_options_in(options)
    if stored is not None and rounding == SchemeOptions():
        spec = (
            reaching_its_rate(requested_spec(stored.spec.scheme, options), progress) if given else stored.spec
        )
        return Recipe(spec, stored.reference, stored.source, name, preset, vertical_source)
    source = wavelet_or_preset(source, preset)
    wavelet = read(source)
    spec, words = requested_spec(wavelet, options), (_label(source), *rounding.words())
    rounding = rounding_for(wavelet, options)
    advice = list(scheme_advice(wavelet, rounding, spec.options.bits + spec.options.guard_bits))
    if spec.options.vertical_levels and rounding.mode is None:
        advice += tile_advice(spec.scheme, spec.options.max_width or 1, spec.options.vertical_levels)
    if spec.kind.takes_sensor_signals(spec.options):
        advice += ringing_advice(spec.scheme, spec.options.total_levels)
    reference = aligned_with(spec.scheme, reference_scheme(wavelet, rounding))
    return Recipe(
        reaching_its_rate(spec, progress), reference, words, name, preset, vertical_source, tuple(advice)
    )


def _label(source: Source) -> str:
    """A built-in name, or a file's name without its folder."""
    if isinstance(source, str) and (name := find_name(source)):
        return name
    if isinstance(source, str | os.PathLike):
        return Path(source).name[: limits.EXPRESSION_CHARACTERS]
    return str(getattr(source, "name", "") or "wavelet")[: limits.EXPRESSION_CHARACTERS]

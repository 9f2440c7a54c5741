"""What a core's streams carry by the golden model. Each kind of core names its `Model`."""

import abc
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from intlift.errors import InputError
from intlift.spec.core import CoreSpec

# The content of each stream, by its name.
Item = dict[str, Any]


@dataclass(frozen=True)
class Model(abc.ABC):
    spec: CoreSpec

    @abc.abstractmethod
    def coefficients(self, samples: np.ndarray, levels: int | None = None) -> Item:
        """The forward transform of checked samples. `levels` is the value on the port of that name."""

    @abc.abstractmethod
    def samples(self, item: Mapping[str, Any]) -> np.ndarray:
        """The inverse transform of any coefficients, clipped to the range of the samples."""

    @abc.abstractmethod
    def blank_samples(self, item: Mapping[str, Any]) -> np.ndarray:
        """Zeros in the shape of the samples that these coefficients stand for."""

    def restored(self, samples: np.ndarray) -> np.ndarray:
        """What a lossless inverse core gives for the transform of these samples."""
        return samples

    def on_ports(self, item: Mapping[str, Any]) -> Item:
        """The contents that the core's ports carry, in the ports' order."""
        return {name: item[name] for name in self.spec.streams}

    @property
    def names(self) -> list[str]:
        return [port.name for port in self.spec.ports_for("coefficients")]


def model_of(spec: CoreSpec) -> Model:
    return pkgutil.resolve_name(spec.kind.model)(spec)


def refuse_levels(levels: int | None) -> None:
    if levels is not None:
        raise InputError("only a core with shared and runtime_levels has a choice of levels")

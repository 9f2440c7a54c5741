"""Cores with `sampling`, by the models of the cores that they are made of."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from intlift.errors import InputError
from intlift.spec.core import plane_specs, ports_of_part, sample_stream_name
from intlift.spec.planes import Planes, pixels_of, planes_in
from intlift.verify.models import Item, Model, model_of


class PlanesModel(Model):
    def coefficients(self, samples: np.ndarray, levels: int | None = None) -> Item:
        item: Item = {}
        for planes, part in plane_specs(self.spec).items():
            contents = model_of(part).coefficients(planes_in(samples, planes), levels)
            item |= {outer.name: contents[own.name] for outer, own in ports_of_part(self.spec, planes, part)}
        return item

    def samples(self, item: Mapping[str, Any]) -> np.ndarray:
        return pixels_of({planes: model.samples(own) for planes, model, own in self._parts(item)})

    def blank_samples(self, item: Mapping[str, Any]) -> np.ndarray:
        parts = {planes: model.blank_samples(own) for planes, model, own in self._parts(item)}
        try:
            return pixels_of(parts)
        except ValueError:
            shapes = [array.shape for array in parts.values()]
            raise InputError(f"planes of the shapes {shapes} make no frame") from None

    def restored(self, samples: np.ndarray) -> np.ndarray:
        """The slots that carry nothing come back as 0."""
        return pixels_of({planes: planes_in(samples, planes) for planes in plane_specs(self.spec)})

    def _parts(self, item: Mapping[str, Any]) -> Iterator[tuple[Planes, Model, Item]]:
        for planes, part in plane_specs(self.spec).items():
            ports = ports_of_part(self.spec, planes, part)
            contents = {own.name: item[outer.name] for outer, own in ports}
            if (name := sample_stream_name(self.spec)) in item:
                contents[sample_stream_name(part)] = planes_in(item[name], planes)
            yield planes, model_of(part), contents

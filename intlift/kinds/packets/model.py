"""Packet cores, whose content is a list of leaves in the order of `PacketCoefficients.to_list`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from intlift.errors import InputError
from intlift.spec.core import decomposition_of
from intlift.transform.packets import decompose_into_packets, ilwpt, packets_from_array
from intlift.verify.models import Item, Model, refuse_levels


class PacketModel(Model):
    def coefficients(self, samples: np.ndarray, levels: int | None = None) -> Item:
        refuse_levels(levels)
        leaves = decompose_into_packets(samples, decomposition_of(self.spec), 0).to_list()
        return {self.names[0]: [leaf.astype(np.int64) for leaf in leaves]}

    def samples(self, item: Mapping[str, Any]) -> np.ndarray:
        array = np.concatenate(item[self.names[0]])
        packets = packets_from_array(array, decomposition_of(self.spec), 0, np.dtype(np.int64))
        return ilwpt(packets).clip(*self.spec.options.samples)

    def blank_samples(self, item: Mapping[str, Any]) -> np.ndarray:
        leaves, count = item[self.names[0]], 1 << self.spec.options.total_levels
        if len(leaves) != count:
            raise InputError(f"this core takes each block as a list of {count} leaves, not {len(leaves)}")
        return np.zeros((sum(map(len, leaves)), *leaves[0].shape[1:]), int)

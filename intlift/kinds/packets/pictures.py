"""The pictures of a packet core."""

from intlift.drawing.canvas import BLUE, ORANGE
from intlift.drawing.maps import Area, Map
from intlift.kinds.channel.pictures import ChannelPictures
from intlift.scheme.tree import full_tree


class PacketPictures(ChannelPictures):
    def band_titles(self) -> list[str]:
        return list(full_tree(self.spec.options.total_levels))

    def band_maps(self) -> list[Map]:
        leaves = self.spec.kind.fields(self.spec)["leaves"]
        width = max(14, min(64, 640 // len(leaves)))
        scale = 2 * width * len(leaves)
        areas = [
            Area(scale * leaf["frequencies"][0], 0, width, 40, str(dest), ORANGE if dest else BLUE)
            for dest, leaf in enumerate(leaves)
        ]
        ticks = [(0.0, "0"), (scale / 4, "1/4"), (scale / 2, "1/2")]
        return [Map("Each leaf's tdest, by frequency", areas, ticks, ["in parts of a channel's sample rate"])]

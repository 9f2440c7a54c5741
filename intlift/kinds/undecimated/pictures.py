"""The pictures of an undecimated core."""

from intlift.kinds.channel.pictures import ChannelPictures


class UndecimatedPictures(ChannelPictures):
    band_tag = "slot"

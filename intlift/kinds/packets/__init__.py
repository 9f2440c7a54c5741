"""Channel cores for wavelet packets, in which every band is split again."""

"""Image cores for subsampled chroma and mosaics, whose planes differ in size."""

"""Image cores with a pipeline and a stream for each level."""

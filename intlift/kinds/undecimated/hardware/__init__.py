"""The pipeline of an undecimated core, and its memories."""

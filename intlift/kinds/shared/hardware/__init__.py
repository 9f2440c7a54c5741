"""The datapath of a shared core, and its buffer for the low bands."""

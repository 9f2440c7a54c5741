"""Each kind of core's `Stimulus`."""

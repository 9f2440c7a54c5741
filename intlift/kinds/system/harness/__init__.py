"""A small system around a core with `control`, so that the benches for plain streams can check it."""

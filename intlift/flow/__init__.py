"""Whole jobs: building a core with all its files, synthesis, and exploration."""

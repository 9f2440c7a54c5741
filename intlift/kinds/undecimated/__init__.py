"""Undecimated channel cores, in which every level works at the full rate."""

"""Figures about a scheme that take both the range analysis and the golden model."""

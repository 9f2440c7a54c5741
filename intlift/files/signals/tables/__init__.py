"""Samples in a table of text. Every line and cell is read, or is named as left out."""

"""Diagrams as SVG text, without Matplotlib. They know nothing of cores, so the manual can use them too."""

"""Proofs about a core's Verilog. Nothing here imports the generator, the width analysis or the golden model."""

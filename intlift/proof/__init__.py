"""Proofs about a core's Verilog. They share no arithmetic with the generator or the golden model."""

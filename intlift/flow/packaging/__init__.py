"""A built core as the files that a vendor's tool, a VHDL design or LiteX takes."""

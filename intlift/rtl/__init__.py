"""Amaranth cores for any integer scheme, and their export as Verilog."""

from intlift.rtl.axi import Axi4Stream
from intlift.rtl.export import to_verilog
from intlift.rtl.frame import Forward2D, Inverse2D
from intlift.rtl.handshake import stream_signature
from intlift.rtl.line import Forward1D, Inverse1D

__all__ = ["Axi4Stream", "Forward1D", "Forward2D", "Inverse1D", "Inverse2D", "stream_signature", "to_verilog"]

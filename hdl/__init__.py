"""Reference designs built on `intlift.rtl`. Run one as `python -m hdl.NAME` to print its Verilog."""

"""Testbenches. Run one as `python -m sim.NAME`; the `test_` files run them all under pytest."""

"""A kind for `test_adding.py`, and a pattern for new ones: a line core that inverts its results' bits."""

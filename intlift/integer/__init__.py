"""From real steps to integer ones: scaling, rounding, noise, adders and proven ranges."""

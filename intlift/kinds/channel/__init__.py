"""Channel cores: many levels and channels, one sample at a time."""

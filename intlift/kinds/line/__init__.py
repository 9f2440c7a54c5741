"""Line cores: one level, many samples a clock."""

"""What a core is, without building it: its options, its streams and their beats."""

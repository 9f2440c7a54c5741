"""From a filter bank to lifting steps."""

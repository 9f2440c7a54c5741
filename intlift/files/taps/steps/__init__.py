"""Lifting steps as text: as intlift prints them, as MATLAB does, and as equations."""

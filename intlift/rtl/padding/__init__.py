"""Cores with `pad`: a plain image core, behind logic that extends each plane or before logic that crops it."""

"""Cores with `pad`: a plain image core, with logic that extends each plane or crops it."""

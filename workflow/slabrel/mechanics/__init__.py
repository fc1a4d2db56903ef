"""Sections, meshes and plastic bounds. Knows nothing of probability."""

"""Finite-element meshes of other programs."""

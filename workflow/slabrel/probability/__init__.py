"""Reliability methods in standard normal space. Knows nothing of slabs."""

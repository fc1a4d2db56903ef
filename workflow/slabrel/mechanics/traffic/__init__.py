"""Lanes and vehicles on a deck, and their worst place on an influence surface."""

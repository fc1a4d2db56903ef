"""Yield-line patterns and their work equations."""

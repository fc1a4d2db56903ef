"""Weigh-in-motion records."""

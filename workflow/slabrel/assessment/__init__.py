"""Joins mechanics and probability to answer questions about a study."""

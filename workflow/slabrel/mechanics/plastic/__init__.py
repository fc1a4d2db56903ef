"""The lower and the upper bound by finite elements."""

"""Collapse in bending: the solver, its search for the worst traffic, and the solves that are known."""

"""The formulas of design codes, as plain functions."""

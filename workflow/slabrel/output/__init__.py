"""Stored results: netCDF files, figures and summaries."""

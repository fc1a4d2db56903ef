"""Datasets, their units, netCDF files and provenance."""

"""The study file: reading, schema and expressions."""

"""The engine: one object that answers every question about a scenario, and solves only where it has to."""

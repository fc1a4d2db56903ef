"""A study's reinforcement, and its capacities."""

"""A study's fixed loads, traffic and proof loads."""

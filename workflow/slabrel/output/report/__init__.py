"""The report of a study, and the ranking of several."""

"""The reliability of any event of a study, by any method, as a dataset."""

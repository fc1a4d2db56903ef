"""One file for each key of a study's `checks`, with one class that has the shape of `shape.FailureMode`."""

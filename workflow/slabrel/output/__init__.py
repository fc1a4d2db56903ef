"""The summary, the verdict, figures, the report and the terminal."""

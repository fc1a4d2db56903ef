"""Other programs' files as plain data. They know no study."""

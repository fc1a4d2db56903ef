"""A study's variables, as its measurements have updated them."""

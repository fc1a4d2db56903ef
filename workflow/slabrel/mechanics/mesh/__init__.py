"""Triangle meshes that follow the lines of a deck."""

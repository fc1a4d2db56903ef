"""The elastic plate, and the cuts and perimeters on which it is checked."""

"""Figures. `gallery` draws all those of a study."""

"""Each way in which a slab fails, as limit states, and the searches for its modes and its traffic."""

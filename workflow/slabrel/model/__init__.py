"""From a study to what is analysed: its variables, and its slab with capacities and loads. Nothing here solves."""

"""The search for the traffic under which a slab collapses soonest."""

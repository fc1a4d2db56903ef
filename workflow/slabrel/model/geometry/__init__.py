"""The shape and the supports of a slab, from its polygons, a drawing or a mesh."""

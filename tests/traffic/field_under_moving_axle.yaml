format: 1
title: Steel loss as a random field, under a moving axle
variables:
  loss: {distribution: beta, mean: 0.15, sd: 0.10, lower: 0, upper: 1, field: {length: 2}}
  axle: {distribution: gumbel, mean: 100, cov: 0.08}
vehicles:
  lorry: {axles: [{at: 0, load: axle}], track: 0, wheel: [0.4, 1]}
slab:
  outline: [[0, 0], [8, 0], [8, 1], [0, 1]]
  edges: [free, simple, free, simple]
  section:
    layers:
      main: {face: bottom, angle: 0, moment: 700 * (1 - loss)}
      transverse: {face: bottom, angle: 90, moment: 200}
      top_x: {face: top, angle: 0, moment: 100}
      top_y: {face: top, angle: 90, moment: 100}
loads:
  permanent: [{pressure: 8}]
  traffic:
    lanes: [{line: [[0, 0.5], [8, 0.5]], vehicle: lorry, width: 1}]
analysis: {facets: exact, mesh_size: 0.5}

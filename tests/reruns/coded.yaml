# Invented.
format: 1
title: A carriageway under a code of its own
vehicles:
  cart: {axles: [{at: 0, load: 60}], track: 1, wheel: [0.5, 0.5], single: true, over_piers: cart}
slab:
  outline: [[0, 0], [4, 0], [4, 3], [0, 3]]
  edges: [free, bearing, free, bearing]
  section:
    layers:
      main: {face: bottom, angle: 0, moment: 200}
      across: {face: bottom, angle: 90, moment: 200}
      top: {face: top, angle: 0, moment: 100}
      top_across: {face: top, angle: 90, moment: 100}
loads:
  permanent: [{pressure: 10, kind: surfacing}]
  traffic:
    lanes: [{line: [[0, 1.5], [4, 1.5]], pressure: 1, following: 9}]
    carriageway: {line: [[0, 1.5], [4, 1.5]], width: 3, vehicle: cart, lane_width: 3, presence: [1.1], following: 9}
analysis:
  facets: exact
  mesh_size: 2
  units: si
  partial_factors:
    {code: AASHTO LRFR legal, name: Invented, surfacing: 1.4, surfacing_favourable: 0.7, bending: 0.9, condition: 0.95,
     vehicles: {cart: null}, least_posting: 3, lanes: {eccentricity: 0.1}}

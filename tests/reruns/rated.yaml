# Invented.
format: 1
title: A strip with a code rating, a vehicle and a record of traffic
variables:
  m: {distribution: normal, mean: 500, sd: 30}
  site: {distribution: gumbel, mean: 1.3, cov: 0.1}
vehicle_files: [carts.yaml]
vehicles:
  cart:
    {axles: [{at: 0, load: 60}, {at: 3, further: 0.5, load: 110}], otherwise: [{at: 0, load: 90}], track: 0.5, wheels: 2,
     wheel: [0.3, 0.5], impact: 1.1, lane_load: 3, clear: 0.5, code: false, static: true, rail: false,
     source: Invented}
slab:
  outline: [[0, 0], [6, 0], [6, 1], [0, 1]]
  edges: [free, bearing, free, bearing]
  section:
    layers:
      main: {face: bottom, angle: 0, moment: m}
      across: {face: bottom, angle: 90, moment: 300}
      top: {face: top, angle: 0, moment: 200}
      top_across: {face: top, angle: 90, moment: 200}
loads:
  permanent: [{pressure: 10}]
  traffic:
    lanes: [{line: [[0, 0.5], [6, 0.5]], vehicle: cart, width: 1, within: 1, wander: true}]
    static_factor: site
    dynamic_factor: 1.2
evidence:
  traffic:
    - {file: record.csv, variable: site, lanes: {1: [[0, 0.5], [6, 0.5]]}, track: 0.5, columns: {time: seconds}, decimal: point,
       header: [], widths: []}
analysis:
  facets: exact
  mesh_size: 1.5
  load_factors: [1]
  target_beta: 4
  weight: {question: permit, crossings: 3, overload: 1, gap: 5}
  partial_factors:
    {shear: 1.4, permanent: 1.35, favourable: 1, variable: 1.35, rail: 1.45, concrete: 1.5, steel: 1.15, alpha_cc: 0.85}

# A deck over two continuous spans under Eurocode Load Model 1.
format: 1
title: Two spans under Load Model 1
assumptions:
  - The bridge is invented, and every value is assumed.
variables:
  fc: {preset: C25/30}
  fy: {preset: B400}
  density: {preset: reinforced concrete}
  asphalt: {preset: measured asphalt}
  traffic: {preset: load model 1}
  Z_traffic: {preset: traffic model}
  Z: {preset: JCSS bending}
  Z_shear: {preset: shear en 1992}
slab:
  outline: [[0, 0], [17, 0], [17, 7.5], [0, 7.5]]
  edges: [free, bearing, free, bearing]
  supports:
    - {line: [[9.5, 0], [9.5, 7.5]], holds_down: false}
  section:
    fc: fc
    thickness: 450
    layers:
      bottom_x: {face: bottom, angle: 0, diameter: 20, spacing: 150, fy: fy, cover: 35}
      bottom_y: {face: bottom, angle: 90, diameter: 12, spacing: 150, fy: fy, cover: 55}
      top_x: {face: top, angle: 0, diameter: 12, spacing: 200, fy: fy, cover: 35}
      top_y: {face: top, angle: 90, diameter: 12, spacing: 200, fy: fy, cover: 55}
  zones:
    pier:
      polygon: [[7, 0], [12, 0], [12, 7.5], [7, 7.5]]
      section:
        layers:
          top_x: {diameter: 20, spacing: 125}
loads:
  permanent:
    - {self_weight: density}
    - {name: surfacing, pressure: 0.1 * asphalt}
    - {name: south parapet, force_per_m: 5, line: [[0, 0], [17, 0]]}
    - {name: north parapet, force_per_m: 5, line: [[0, 7.5], [17, 7.5]]}
  traffic:
    load_model_1: {line: [[0, 3.5], [17, 3.5]], width: 6}
    static_factor: traffic * Z_traffic
    spread: 100
checks:
  collapse: {uncertainty: Z}
  shear: {formula: en 1992, uncertainty: Z_shear}
analysis:
  facets: exact
  partial_factors: Eurocode
  target_beta: EN 1990 RC2

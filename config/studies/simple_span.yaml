# A simply supported slab to start from. Replace its values with those of your bridge.
# Plan in m; across the section in mm; kN, kN/m2 and MPa. x runs along the span.
format: 1
title: My slab bridge
assumptions:
  - The bridge is invented, and every value is assumed.
variables:
  fc: {preset: C30/37}
  fy: {preset: B500}
  cover: {distribution: normal, mean: 35, sd: 8}
  density: {preset: reinforced concrete}
  asphalt: {preset: asphalt}
  traffic: {preset: load model 1}
  Z_traffic: {preset: traffic model}
  Z: {preset: JCSS bending}
  Z_shear: {preset: "shear en 1992:2023"}
slab:
  outline: [[0, 0], [7, 0], [7, 5], [0, 5]]
  edges: [free, bearing, free, bearing]  # side i starts at corner i
  section:
    fc: fc
    thickness: 500
    layers:
      main: {face: bottom, angle: 0, diameter: 25, spacing: 150, fy: fy, cover: cover}
      transverse: {face: bottom, angle: 90, diameter: 16, spacing: 150, fy: fy, cover: cover + 25}
      top_x: {face: top, angle: 0, diameter: 12, spacing: 200, fy: fy, cover: 35}
      top_y: {face: top, angle: 90, diameter: 12, spacing: 200, fy: fy, cover: 47}
loads:
  permanent:
    - {name: slab, self_weight: density}
    - {name: surfacing, pressure: 0.08 * asphalt}  # 80 mm
  traffic:
    load_model_1: {line: [[0, 2.5], [7, 2.5]], width: 3.5}  # the carriageway
    static_factor: traffic * Z_traffic
checks:
  collapse: {uncertainty: Z}
  shear:
    formula: "en 1992:2023"
    uncertainty: Z_shear
    averaging_width: 4 d  # four effective depths
    torsion: cracked
    near_supports: true  # needs bars that are anchored at the supports
    lift_off: true
analysis:
  facets: exact
  target_beta: EN 1990 RC2

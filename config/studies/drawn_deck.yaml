# Two spans on round columns, with the plan read from a drawing in mm at national-grid coordinates.
# Name the layers of your own drawing. Across the section in mm; kN, kN/m2 and MPa.
format: 1
title: A deck from a drawing
assumptions:
  - The bridge is invented, and every value is assumed.
variables:
  fc: {preset: C35/45}
  fy: {preset: B500}
  density: {preset: reinforced concrete}
  asphalt: {preset: asphalt}
  traffic: {preset: load model 1}
  Z_traffic: {preset: traffic model}
  Z: {preset: JCSS bending}
slab:
  drawing:
    file: ../data/drawn_deck.dxf
    origin: [512000, 6170000]  # m; results are measured from here
    outline: DECK
    holes: OPENINGS
    edges: {ABUTMENTS: bearing}
  supports: [{layer: COLUMNS}]
  section:
    fc: fc
    thickness: 500
    layers:  # angles are from the drawing's x axis
      main: {face: bottom, angle: 0, diameter: 20, spacing: 150, fy: fy, cover: 35}
      transverse: {face: bottom, angle: 90, diameter: 16, spacing: 150, fy: fy, cover: 55}
      top_x: {face: top, angle: 0, diameter: 12, spacing: 150, fy: fy, cover: 35}
      top_y: {face: top, angle: 90, diameter: 12, spacing: 150, fy: fy, cover: 55}
  zones:
    pier: {layer: OVER_PIER, section: {layers: {top_x: {diameter: 20}}}}
loads:
  permanent:
    - {name: slab, self_weight: density}
    - {name: surfacing, pressure: 0.08 * asphalt}  # 80 mm
  traffic:
    load_model_1: {layer: ROAD, width: 3.5}
    static_factor: traffic * Z_traffic
checks:
  collapse: {uncertainty: Z}
analysis:
  facets: exact
  target_beta: EN 1990 RC2

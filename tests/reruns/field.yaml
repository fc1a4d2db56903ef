# Invented.
format: 1
title: A strip with a random field
variables:
  m:
    distribution: normal
    mean: 200
    sd: 15
    field:
      {length: 4, rho0: 0.3, kernel: gaussian, variance: 0.9, terms: 2, mirrored: false,
       measurements: {file: map.csv, column: m, unit: kN, x_column: x, y_column: y, error: 10,
                      where: {lab: A}, decimal: point, sheet: one}}
slab:
  outline: [[0, 0], [4, 0], [4, 1], [0, 1]]
  edges: [free, simple, free, simple]
  section:
    thickness: 300
    tensile_strength: 0.5
    layers:
      main: {face: bottom, angle: 0, moment: m}
      across: {face: bottom, angle: 90, moment: 100}
  zones:
    west: {polygon: [[0, 0], [2, 0], [2, 1], [0, 1]], section: {layers: {across: {moment: 90}}}}
loads:
  variable: [{force: 170, at: [2, 0.5], size: [0.8, 0.8], angle: 0, spread: 100}]
analysis: {facets: 8, mesh_size: 1.5, load_factors: [1], sampling: {load_factor: 1, solves: 16}}

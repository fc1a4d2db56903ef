# A simply supported slab to start from. Every value is assumed: replace them with those of your bridge.
# Plan in m; across the section in mm; kN, kN/m2 and MPa. x runs along the span.
format: 1
title: My slab bridge
variables:
  fc: {distribution: lognormal, mean: 25, cov: 0.15, description: strength of the stress block}
  fy: {distribution: lognormal, mean: 420, cov: 0.07, description: yield strength}
  cover: {distribution: normal, mean: 35, sd: 8}
  axle: {distribution: gumbel, mean: 200, cov: 0.12, description: heaviest axle of a year}
  Z: {distribution: lognormal, mean: 1, cov: 0.05, description: model uncertainty}
slab:
  outline: [[0, 0], [7, 0], [7, 5], [0, 5]]
  edges: [free, simple, free, simple]  # side i starts at corner i
  section:
    fc: fc
    thickness: 450
    layers:
      main: {face: bottom, angle: 0, diameter: 20, spacing: 125, fy: fy, cover: cover}
      transverse: {face: bottom, angle: 90, diameter: 12, spacing: 150, fy: fy, cover: cover + 20}
      top_x: {face: top, angle: 0, diameter: 10, spacing: 200, fy: fy, cover: 35}
      top_y: {face: top, angle: 90, diameter: 10, spacing: 200, fy: fy, cover: 45}
loads:
  permanent:
    - {name: slab, self_weight: 24}
    - {name: surfacing, pressure: 2}
  variable:
    - {name: left wheel, force: axle / 2, at: [3.5, 1.5], size: [0.4, 0.6]}
    - {name: right wheel, force: axle / 2, at: [3.5, 3.5], size: [0.4, 0.6]}
checks:
  collapse: {uncertainty: Z}
analysis:
  facets: exact
  target_beta: EN 1990 RC2

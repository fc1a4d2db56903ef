# A deck over two continuous spans under Eurocode Load Model 1. The bridge is invented: every value is assumed, apart
# from the static and dynamic factors, which are those of Thoft-Christensen and Middleton (1997), example 1.
format: 1
title: Two spans under Load Model 1
variables:
  fc: {distribution: lognormal, mean: 30, cov: 0.15}
  fy: {distribution: lognormal, mean: 450, cov: 0.07}
  rho: {distribution: normal, mean: 24, sd: 0.8}
  surfacing: {distribution: normal, mean: 2.3, sd: 0.4}
  ks: {distribution: gumbel, mean: 0.352, sd: 0.026, description: static factor on Load Model 1}
  kd: {distribution: normal, mean: 1.27, sd: 0.2, description: dynamic factor}
slab:
  outline: [[0, 0], [17, 0], [17, 7.5], [0, 7.5]]
  edges: [free, simple, free, simple]
  supports:
    - {line: [[9.5, 0], [9.5, 7.5]]}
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
    - {self_weight: rho}
    - {name: surfacing, pressure: surfacing}
    - {name: south parapet, force_per_m: 5, line: [[0, 0], [17, 0]]}
    - {name: north parapet, force_per_m: 5, line: [[0, 7.5], [17, 7.5]]}
  traffic:
    load_model_1: {line: [[0, 3.5], [17, 3.5]], width: 6}
    static_factor: ks
    dynamic_factor: kd
    spread: 100
analysis:
  facets: exact
  target_beta: EN 1990 RC2

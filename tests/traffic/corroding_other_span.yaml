format: 1
title: Two spans, of which the shorter corrodes
life: {age: 20, years: [20, 60, 80, 100]}
variables:
  fy: {distribution: lognormal, mean: 450, cov: 0.07}
  axle: {distribution: gumbel, mean: 260, cov: 0.10}
  icorr: {distribution: uniform, lower: 3, upper: 5}
vehicles:
  lorry: {axles: [{at: 0, load: axle}], track: 1.8, wheel: [0.4, 0.6]}
slab:
  outline: [[0, 0], [16, 0], [16, 3.5], [0, 3.5]]
  edges: [free, simple, free, simple]
  supports: [{line: [[9, 0], [9, 3.5]]}]
  section:
    fc: 25
    thickness: 450
    layers:
      main: {face: bottom, angle: 0, diameter: 20, spacing: 150, fy: fy, cover: 40}
      transverse: {face: bottom, angle: 90, diameter: 16, spacing: 150, fy: fy, cover: 60}
      top_x: {face: top, angle: 0, diameter: 16, spacing: 150, fy: fy, cover: 40}
      top_y: {face: top, angle: 90, diameter: 12, spacing: 150, fy: fy, cover: 56}
  zones:
    over_road:
      polygon: [[9, 0], [16, 0], [16, 3.5], [9, 3.5]]
      section:
        layers:
          main: {deterioration: {diffusion: 35, surface: 1.1, critical: 0.4, current: icorr}}
loads:
  permanent: [{self_weight: 25}, {pressure: 2.5}]
  traffic:
    lanes: [{line: [[0, 1.75], [16, 1.75]], vehicle: lorry}]
analysis: {facets: exact, mesh_size: 1.5, load_factors: [1], target_beta: EN 1990 RC2}

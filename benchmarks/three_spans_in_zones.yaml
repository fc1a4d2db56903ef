# Three skew spans on columns, in the keys that version 0.3 has, so that both versions can be timed on one bridge.
format: 1
title: Three skew spans on columns
assumptions:
  - The bridge is invented, and every value is assumed.
variables:
  fc: {preset: C30/37}
  fy: {preset: B400}
  density: {preset: reinforced concrete}
  asphalt: {preset: asphalt}
  traffic: {preset: load model 1}
  Z: {preset: JCSS bending}
  Z_shear: {preset: shear en 1992 deep}
  Z_punching: {preset: punching en 1992 deep}
slab:
  outline: [[0, 0], [38, 0], [42, 11], [4, 11]]
  edges: [free, bearing, free, bearing]
  supports:
    - {at: [11.7, 2], size: [0.8, 0.8]}
    - {at: [13, 5.5], size: [0.8, 0.8]}
    - {at: [14.3, 9], size: [0.8, 0.8]}
    - {at: [27.7, 2], size: [0.8, 0.8]}
    - {at: [29, 5.5], size: [0.8, 0.8]}
    - {at: [30.3, 9], size: [0.8, 0.8]}
  section:
    fc: fc
    thickness: 700
    layers:
      bottom_x: {face: bottom, angle: 0, diameter: 25, spacing: 125, fy: fy, cover: 40}
      bottom_y: {face: bottom, angle: 90, diameter: 16, spacing: 150, fy: fy, cover: 65}
      top_x: {face: top, angle: 0, diameter: 16, spacing: 200, fy: fy, cover: 40}
      top_y: {face: top, angle: 90, diameter: 16, spacing: 200, fy: fy, cover: 65}
  zones:
    west_pier:
      polygon: [[7, 0], [15, 0], [19, 11], [11, 11]]
      section: {layers: {top_x: {diameter: 32, spacing: 150}, top_y: {diameter: 20, spacing: 125}}}
    east_pier:
      polygon: [[23, 0], [31, 0], [35, 11], [27, 11]]
      section: {layers: {top_x: {diameter: 32, spacing: 150}, top_y: {diameter: 20, spacing: 125}}}
loads:
  permanent:
    - {self_weight: density}
    - {name: surfacing, pressure: 0.11 * asphalt}
    - {name: south parapet, force_per_m: 8, line: [[0, 0], [38, 0]]}
    - {name: north parapet, force_per_m: 8, line: [[4, 11], [42, 11]]}
  traffic:
    load_model_1: {line: [[0, 5.5], [42, 5.5]], width: 9.5}
    static_factor: traffic
    spread: 100
checks:
  collapse: {uncertainty: Z}
  shear: {formula: en 1992, uncertainty: Z_shear}
  punching: {formula: en 1992, uncertainty: Z_punching}
analysis:
  averaging_width: 2.5  # four effective depths
  target_beta: EN 1990 RC2

# A continuous slab in feet and inches, rated for the legal trucks. Replace its values with those of your bridge.
format: 1
title: My slab bridge
assumptions:
  - The bridge is invented, and every value is assumed.
slab:
  outline: [[0, 0], [40 ft, 0], [47 ft, 26 ft], [7 ft, 26 ft]]  # x runs along the road; the skew is 15 degrees
  edges: [free, bearing, free, bearing]  # side i starts at corner i
  supports:
    - {line: [[20 ft, 0], [27 ft, 26 ft]]}  # the pier
  section:
    fc: 3000 psi
    thickness: 13 in
    layers:
      main: {face: bottom, angle: 0, diameter: '#7 @ 9 in', fy: 40 ksi, cover: 1.25 in}
      transverse: {face: bottom, angle: 90, diameter: '#5 @ 12 in', fy: 40 ksi, cover: 2.125 in}
      top: {face: top, angle: 0, diameter: '#7 @ 9 in', fy: 40 ksi, cover: 2 in}
      top_transverse: {face: top, angle: 90, diameter: '#4 @ 12 in', fy: 40 ksi, cover: 2.875 in}
loads:
  permanent:
    - {name: slab, self_weight: 150 pcf}
    - {name: wearing surface, pressure: 25 psf, kind: surfacing}
  traffic:
    carriageway: {line: [[0, 13 ft], [47 ft, 13 ft]], width: 24 ft, vehicle: Type 3}  # between the curbs
checks:
  shear: {formula: aashto, averaging_width: 4 d, torsion: cracked, lift_off: true}
analysis:
  partial_factors: {code: AASHTO LRFR legal, condition: 0.95}  # or: inventory, operating; or AASHTO LFR
  units: US
  facets: exact

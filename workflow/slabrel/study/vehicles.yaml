# The vehicles that any study can name. docs/rating.md describes the keys.
format: 1
vehicles:
  LM2: &lm2
    source: EN 1991-2, 4.3.3, with dynamic effects
    code: true
    track: 2
    wheel: [0.35, 0.6]
    axles: [{at: 0, load: 400}]
  Load Model 2: *lm2
  LM71: &lm71
    source: EN 1991-2, 6.3.2, without the dynamic factor. Each axle is assumed to bear on one sleeper
    code: true
    static: true
    rail: true
    track: 0
    wheel: [0.26, 2.6]
    axles: [{at: 0, load: 250}, {at: 1.6, load: 250}, {at: 3.2, load: 250}, {at: 4.8, load: 250}]
    lane_load: 80
    clear: 0.8
  Load Model 71: *lm71
  HL-93:
    source: AASHTO LRFD, 3.6.1.2 and 3.6.2, without the multiple presence factor or the two trucks for piers
    code: true
    track: 1.8
    wheel: [0.25, 0.51]
    axles: [{at: 0, load: 35}, {at: 4.3, load: 145}, {at: 8.6, further: 4.7, load: 145}]
    otherwise: [{at: 0, load: 110}, {at: 1.2, load: 110}]
    impact: 1.33
    lane_load: 9.3
  HB 45: &hb
    source: BS 5400-2, type HB loading, with impact. Each unit is 10 kN on each axle
    code: true
    track: 3
    wheels: 4
    clear: 25
    wheel: [0.32, 0.32]
    axles: [{at: 0, load: 450}, {at: 1.8, load: 450}, {at: 7.8, further: 20, load: 450}, {at: 9.6, load: 450}]
  HB: *hb
  HB 37.5:
    <<: *hb
    wheel: [0.29, 0.29]
    axles: [{at: 0, load: 375}, {at: 1.8, load: 375}, {at: 7.8, further: 20, load: 375}, {at: 9.6, load: 375}]
  HB 30:
    <<: *hb
    wheel: [0.26, 0.26]
    axles: [{at: 0, load: 300}, {at: 1.8, load: 300}, {at: 7.8, further: 20, load: 300}, {at: 9.6, load: 300}]
  LM3 600/150: &special
    source: EN 1991-2, Annex A, at a crawl and so without dynamic effects
    code: true
    static: true
    track: 1.5
    wheel: [0.15, 1.2]
    clear: 25
    axles: [{at: 0, load: 150}, {at: 1.5, load: 150}, {at: 3, load: 150}, {at: 4.5, load: 150}]
  LM3 900/150:
    <<: *special
    axles: [{at: 0, load: 150}, {at: 1.5, load: 150}, {at: 3, load: 150}, {at: 4.5, load: 150}, {at: 6, load: 150},
            {at: 7.5, load: 150}]
  LM3 1200/150:
    <<: *special
    axles: [{at: 0, load: 150}, {at: 1.5, load: 150}, {at: 3, load: 150}, {at: 4.5, load: 150}, {at: 6, load: 150},
            {at: 7.5, load: 150}, {at: 9, load: 150}, {at: 10.5, load: 150}]
  LM3 1500/150:
    <<: *special
    axles: [{at: 0, load: 150}, {at: 1.5, load: 150}, {at: 3, load: 150}, {at: 4.5, load: 150}, {at: 6, load: 150},
            {at: 7.5, load: 150}, {at: 9, load: 150}, {at: 10.5, load: 150}, {at: 12, load: 150},
            {at: 13.5, load: 150}]
  LM3 1800/150:
    <<: *special
    axles: [{at: 0, load: 150}, {at: 1.5, load: 150}, {at: 3, load: 150}, {at: 4.5, load: 150}, {at: 6, load: 150},
            {at: 7.5, load: 150}, {at: 9, load: 150}, {at: 10.5, load: 150}, {at: 12, load: 150},
            {at: 13.5, load: 150}, {at: 15, load: 150}, {at: 16.5, load: 150}]
  LM3 1800/200:
    <<: *special
    axles: [{at: 0, load: 200}, {at: 1.5, load: 200}, {at: 3, load: 200}, {at: 4.5, load: 200}, {at: 6, load: 200},
            {at: 7.5, load: 200}, {at: 9, load: 200}, {at: 10.5, load: 200}, {at: 12, load: 200}]
  LM3 2400/200:
    <<: *special
    axles: [{at: 0, load: 200}, {at: 1.5, load: 200}, {at: 3, load: 200}, {at: 4.5, load: 200}, {at: 6, load: 200},
            {at: 7.5, load: 200}, {at: 9, load: 200}, {at: 10.5, load: 200}, {at: 12, load: 200},
            {at: 13.5, load: 200}, {at: 15, load: 200}, {at: 16.5, load: 200}]
  lorry 2 axles: &lorry
    source: The axles of an equivalent lorry of EN 1991-2, Table 4.7, taken as static. The wheels are assumed
    static: true
    track: 2
    wheel: [0.32, 0.4]
    axles: [{at: 0, load: 70}, {at: 4.5, load: 130}]
  lorry 3 axles:
    <<: *lorry
    axles: [{at: 0, load: 70}, {at: 4.2, load: 120}, {at: 5.5, load: 120}]
  lorry 4 axles:
    <<: *lorry
    axles: [{at: 0, load: 70}, {at: 3.4, load: 140}, {at: 9.4, load: 90}, {at: 11.2, load: 90}]
  lorry 5 axles:
    <<: *lorry
    axles: [{at: 0, load: 70}, {at: 3.2, load: 150}, {at: 8.4, load: 90}, {at: 9.7, load: 90}, {at: 11, load: 90}]

# The vehicles that any study can name. docs/rating.md describes the keys.
format: 1
vehicles:
  LM2: &lm2
    source: EN 1991-2, 4.3.3, with dynamic effects
    code: true
    track: 2
    single: true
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
    source: AASHTO LRFD, 3.6.1.2 and 3.6.2, in its SI edition
    over_piers: HL-93 two trucks
    code: true
    track: 1.8
    wheel: [0.25, 0.51]
    axles: [{at: 0, load: 35}, {at: 4.3, load: 145}, {at: 8.6, further: 4.7, load: 145}]
    otherwise: [{at: 0, load: 110}, {at: 1.2, load: 110}]
    impact: 1.33
    lane_load: 9.3
  SW/0:  # 133 kN/m on two lengths of 15 m, which are 5.3 m apart
    source: EN 1991-2, 6.3.3, without the dynamic factor. It is assumed to bear on the sleepers' length
    code: true
    static: true
    rail: true
    track: 0
    wheel: [15, 2.6]
    axles: [{at: 0, load: 1995}, {at: 20.3, load: 1995}]
  Type 3: &truck  # 16, 17, 17 kip, 15, 4 ft apart
    source: AASHTO Manual for Bridge Evaluation, Appendix D6A
    code: true
    static: true
    track: 1.8288
    wheel: [0.254, 0.508]
    axles: [{at: 0, load: 71.1715}, {at: 4.572, load: 75.6198}, {at: 5.7912, load: 75.6198}]
  Type 3S2:  # 10, 15.5, 15.5, 15.5, 15.5 kip, 11, 4, 22, 4 ft apart
    <<: *truck
    axles: [{at: 0, load: 44.4822}, {at: 3.3528, load: 68.9474}, {at: 4.572, load: 68.9474},
            {at: 11.2776, load: 68.9474}, {at: 12.4968, load: 68.9474}]
  Type 3-3:  # 12, 12, 12, 16, 14, 14 kip, 15, 4, 15, 16, 4 ft apart
    <<: *truck
    axles: [{at: 0, load: 53.3787}, {at: 4.572, load: 53.3787}, {at: 5.7912, load: 53.3787},
            {at: 10.3632, load: 71.1715}, {at: 15.24, load: 62.2751}, {at: 16.4592, load: 62.2751}]
  SU4:  # 12, 8, 17, 17 kip, 10, 4, 4 ft apart
    <<: *truck
    axles: [{at: 0, load: 53.3787}, {at: 3.048, load: 35.5858}, {at: 4.2672, load: 75.6198}, {at: 5.4864, load: 75.6198}]
  SU5:  # 12, 8, 8, 17, 17 kip, 10, 4, 4, 4 ft apart
    <<: *truck
    axles: [{at: 0, load: 53.3787}, {at: 3.048, load: 35.5858}, {at: 4.2672, load: 35.5858}, {at: 5.4864, load: 75.6198},
            {at: 6.7056, load: 75.6198}]
  SU6:  # 11.5, 8, 8, 17, 17, 8 kip, 10, 4, 4, 4, 4 ft apart
    <<: *truck
    axles: [{at: 0, load: 51.1545}, {at: 3.048, load: 35.5858}, {at: 4.2672, load: 35.5858}, {at: 5.4864, load: 75.6198},
            {at: 6.7056, load: 75.6198}, {at: 7.9248, load: 35.5858}]
  SU7:  # 11.5, 8, 8, 17, 17, 8, 8 kip, 10, 4, 4, 4, 4, 4 ft apart
    <<: *truck
    axles: [{at: 0, load: 51.1545}, {at: 3.048, load: 35.5858}, {at: 4.2672, load: 35.5858}, {at: 5.4864, load: 75.6198},
            {at: 6.7056, load: 75.6198}, {at: 7.9248, load: 35.5858}, {at: 9.144, load: 35.5858}]
  EV2:  # 24, 33.5 kip, 15 ft apart
    <<: *truck
    source: The Federal Highway Administration's emergency vehicles (2016)
    axles: [{at: 0, load: 106.7573}, {at: 4.572, load: 149.0154}]
  EV3:  # 24, 31, 31 kip, 15, 4 ft apart
    <<: *truck
    source: The Federal Highway Administration's emergency vehicles (2016)
    axles: [{at: 0, load: 106.7573}, {at: 4.572, load: 137.8949}, {at: 5.7912, load: 137.8949}]
  HS20:  # 8, 32, 32 kip, 14, 14 ft apart, the last up to 30 ft
    <<: *truck
    source: AASHTO Standard Specifications, 3.7
    over_piers: HS20 lane load
    axles: [{at: 0, load: 35.5858}, {at: 4.2672, load: 142.3431}, {at: 8.5344, further: 4.8768, load: 142.3431}]
  HS20 lane load:  # 0.64 kip/ft, and 18 kip in each of two spans
    <<: *truck
    source: AASHTO Standard Specifications, 3.7 and 3.11.3. The loads are taken as 8 to 28 m apart
    track: 0
    wheel: [0.254, 3.048]
    lane_load: 9.340
    axles: [{at: 0, load: 80.0680}, {at: 8, further: 20, load: 80.0680}]
  HL-93 in kip:  # 8, 32, 32 kip, 14, 14 ft apart, the last up to 30 ft; or two of 25 kip; with 0.64 kip/ft
    <<: *truck
    source: AASHTO LRFD, 3.6.1.2, 3.6.1.3 and 3.6.2
    static: false
    impact: 1.33
    lane_load: 9.340
    over_piers: HL-93 two trucks
    otherwise: [{at: 0, load: 111.2055}, {at: 1.2192, load: 111.2055}]
    axles: [{at: 0, load: 35.5858}, {at: 4.2672, load: 142.3431}, {at: 8.5344, further: 4.8768, load: 142.3431}]
  HL-93 two trucks:  # 7.2, 28.8, 28.8, 7.2, 28.8, 28.8 kip, 14, 14, 50, 14, 14 ft apart, or more between them; all at 90 %
    <<: *truck
    source: AASHTO LRFD, 3.6.1.2, 3.6.1.3 and 3.6.2
    static: false
    impact: 1.33
    lane_load: 8.406
    axles: [{at: 0, load: 32.03}, {at: 4.2672, load: 128.11}, {at: 8.5344, load: 128.11},
            {at: 23.7744, further: 9.9999, load: 32.03}, {at: 28.0416, load: 128.11},
            {at: 32.3088, load: 128.11}]
  HB 45: &hb
    source: BS 5400-2, type HB loading, with impact. Each unit is 10 kN on each axle
    code: true
    track: 3
    wheels: 4
    single: true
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
    single: true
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

format: 1
name: AASHTO LFR inventory
permanent: 1.3
variable: 2.17
concrete: 1
steel: 1
alpha_cc: 0.85
bending: 0.9
shear: {aashto: 1.1765, en 1992: 1.5, thoft-christensen: 1.5, critical shear crack: 1.5}
shear_formula: aashto
allowance: 1 + min(50 / (L + 125), 0.3)
lanes: {width: 3.6576, loaded: 3.048, two_from: 5.4864, presence: [1, 1, 0.9, 0.75]}  # 12, 10 and 18 ft
vehicles: {HS20: null, Type 3: null, Type 3S2: null, Type 3-3: null, SU4: null, SU5: null, SU6: null, SU7: null,
           EV2: null, EV3: null}
strips:  # symbol: [formula, unit, meaning]
  interior:
    E_i: ["2 * min(4 + 0.06 * L, 7)", ft, "width for a lane, or two lines of wheels"]
    E: [E_i, ft, width of the strip]
    g_axles: [1, "", share of a lane's axles]
    g_lane: [1, "", share of its lane load]
  edge:
    E: ["min(B + 1 + E_i / 4, E_i / 2, 6)", ft, "width of the strip, which is assumed as in LRFD"]
    g_axles: [0.2, "", "share of a lane's axles, which gives 0.1 P S under one wheel P"]
    g_lane: [0.2, "", share of its lane load]
sources:
  loads: AASHTO Manual for Bridge Evaluation, 6B.4.3
  materials: AASHTO Standard Specifications, 8.16.1.2. The formulas of other codes keep their own factors
  allowance: AASHTO Standard Specifications, 3.8.2
  lanes: AASHTO Standard Specifications, 3.6 and 3.12
  strips: AASHTO Standard Specifications, 3.24.3.2 and 3.24.8

format: 1
name: AASHTO LRFR inventory
permanent: 1.25
favourable: 0.9
surfacing: 1.5
surfacing_favourable: 0.65
variable: 1.75
concrete: 1
steel: 1
alpha_cc: 0.85
bending: 0.9
condition: 1  # 0.95 for a fair member, and 0.85 for a poor one
shear: {aashto: 1.1111, en 1992: 1.5, thoft-christensen: 1.5, critical shear crack: 1.5}
shear_formula: aashto
allowance: 1.33
lanes: {width: 3.6576, loaded: 3.048, two_from: 5.4864, presence: [1.2, 1, 0.85, 0.65]}  # 12, 10 and 18 ft
vehicles: {HL-93: HL-93 in kip}
strips:  # symbol: [formula, unit, meaning]
  interior:
    E_1: ["(10 + 5 * sqrt(min(L, 60) * min(W, 30))) / 12", ft, width for one lane]
    E_2: ["min(84 + 1.44 * sqrt(min(L, 60) * min(W, 60)), 12 * W / N) / 12", ft, width for several lanes]
    E_i: ["min(E_1, E_2) if N > 1 else E_1", ft, width of an interior strip]
    r: ["min(1.05 - 0.25 * tan(skew * pi / 180), 1)", "", reduction for skew]
    E: [E_i, ft, width of the strip]
    g_axles: [r, "", share of a lane's axles]
    g_lane: [r, "", share of its lane load]
  edge:
    E: ["min(B + 1 + E_i / 4, E_i / 2, 6)", ft, width of the strip]
    g_axles: [r / 2, "", "share of a lane's axles: one line of wheels"]
    g_lane: ["r * max(E - B, 0) / 10", "", share of its lane load]
sources:
  loads: AASHTO Manual for Bridge Evaluation, 6A.4.2.2, and AASHTO LRFD, Table 3.4.1-2
  materials: AASHTO LRFD, 5.5.4.2. The formulas of other codes keep their own factors
  condition: AASHTO Manual for Bridge Evaluation, 6A.4.2.3
  allowance: AASHTO LRFD, 3.6.2
  lanes: AASHTO LRFD, 3.6.1.1 and 3.6.1.3, and the Manual for Bridge Evaluation, 6A.2.3.2
  strips: AASHTO LRFD, 4.6.2.3 and 4.6.2.1.4

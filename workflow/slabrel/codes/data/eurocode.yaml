format: 1
name: Eurocode
permanent: 1.35
variable: 1.35
rail: 1.45
concrete: 1.5
steel: 1.15
alpha_cc: 0.85
lanes: {width: 3, two_from: 5.4, presence: [1]}
vehicles: {LM1: null, LM2: null}
sources:
  loads: EN 1990, Table A2.4(B)
  materials: EN 1992-2, with its recommended values
  lanes: EN 1991-2, Table 4.1

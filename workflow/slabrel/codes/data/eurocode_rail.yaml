format: 1
code: Eurocode
name: Eurocode rail
variable: 1.45
rail: null
lanes: {eccentricity: 0.0833}  # an eighteenth of 1.5 m between the wheels
vehicles: {LM71: null, SW/0: null}
sources:
  lanes: EN 1991-2, 6.3.5

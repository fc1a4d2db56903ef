# Invented. formulas.yaml extends it.
format: 1
variables:
  S: {distribution: normal, mean: 20, sd: 3, lower: 0, upper: 60}

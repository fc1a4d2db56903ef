# Karlsson, Johannesen and Ditlevsen (1993), Example 2: the same deck with slight corrosion in zone 3.
format: 1
extends: salpetermosevej_example_1.yaml
title: Salpetermosevej bridge, example 2
variables:
  RFx3: {distribution: uniform, lower: 0.9, upper: 1.0}
  RFy3: {distribution: uniform, lower: 0.9, upper: 1.0}

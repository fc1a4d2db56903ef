# Jeppsson (2003): the same trough under a lighter train.
format: 1
extends: trough_bv4.yaml
title: Railway trough, train UIC
variables:
  F: {distribution: normal, mean: 207, sd: 20.7, description: axle load}
  dyn: {distribution: normal, mean: 0.22, sd: 0.11, lower: 0, description: dynamic increment}

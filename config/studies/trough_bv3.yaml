# Jeppsson (2003): the same trough under a lighter train.
format: 1
extends: trough_bv4.yaml
title: Railway trough, train BV-3
variables:
  F: {distribution: normal, mean: 207, sd: 20.7, description: axle load}

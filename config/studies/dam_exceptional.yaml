# Jeppsson (2003), Table 6.18: water at the crest, and no ice.
format: 1
extends: dam.yaml
title: Dam column, exceptional load case
variables:
  hw: 6.8
  Fice: 0
  tice: 0
  Mw: 1352.9
  Vw: 100.2
  Hw: 19.7

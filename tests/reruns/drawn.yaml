# Invented.
format: 1
title: A slab from a drawing
slab:
  drawing: {file: drawn.dxf, unit: m, axes: world, origin: [10, 0],
            outline: deck, holes: holes, edges: {ends: {moment: 50}}}
  supports: [{layer: posts}]
  section:
    fc: 30
    thickness: {line: [[0, 0], [4, 0]], angle: 85, stations: [[0, 350], [4, 300]]}
    layers:
      short:
        {face: bottom, angle: 0, diameter: 10, spacing: 200, fy: 400, cover: 30, extent: {layer: east},
         anchorage: en 1992, shift: 100, bars: ribbed, ends: hooked}
      main: {face: bottom, angle: 0, moment: 500}
      across: {face: bottom, angle: 90, moment: 300}
      top: {face: top, angle: 0, moment: 200}
      top_across: {face: top, angle: 90, moment: 200}
  beams:
    rib:
      line: [[0, 0], [4, 0]]
      width: 0.3
      thickness: 500
      links: {diameter: 8, spacing: 200, legs: 2, fy: 400, cover: 20, deterioration: {model: none}}
      layers:
        high: {face: top, moment: 50, depth: 450}
        low:
          {face: bottom, count: 2, diameter: 16, fy: 400, cover: 30, extent: [0.5, 4], anchorage: en 1992, shift: 300,
           bars: plain, ends: hooked, deterioration: {model: none}}
  zones:
    east: {layer: east, section: {layers: {top: {moment: 150}}}}
loads:
  cases:
    crowd: {traffic: {lanes: [{layer: road, pressure: 5}]}}
    road: {traffic: {load_model_1: {layer: road, width: 3}}}
analysis: {mesh_size: 2}

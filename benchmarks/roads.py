"""The search for the worst traffic on a road bridge, as spans are added."""

import yaml
from earlier import ROOT, measured

BRIDGE = ROOT / "tests/traffic/three_spans_on_columns.yaml"
COLLAPSE = """
import json, time, slabrel
from slabrel.mechanics.plastic.lower_bound import LowerBound
solves, solve, collapse = [], LowerBound.solve, slabrel.collapse
LowerBound.solve = lambda *arguments: solves.append(1) or solve(*arguments)
start = time.process_time()
lower = float(collapse({study!r}, facets="exact")["lower"])
print(json.dumps([time.process_time() - start, len(solves), lower]))
"""


def with_spans(count: int) -> dict:
    """The bridge with more inner spans, and triangles of the same size."""
    study, added = yaml.safe_load(BRIDGE.read_text()), 16 * (count - 3)
    slab, (*others, south, north) = study["slab"], study["loads"]["permanent"]
    columns, pier = slab["supports"][:3], slab["zones"]["west_pier"]
    slab["outline"] = [[x + added * (x > 20), y] for x, y in slab["outline"]]
    slab["supports"] = [c | {"at": [c["at"][0] + 16 * i, c["at"][1]]} for i in range(count - 1) for c in columns]
    slab["zones"] = {
        f"pier_{i + 1}": pier | {"polygon": [[x + 16 * i, y] for x, y in pier["polygon"]]} for i in range(count - 1)
    }
    parapets = [side | {"line": [[x + added * (x > 20), y] for x, y in side["line"]]} for side in (south, north)]
    study["loads"]["permanent"] = [*others, *parapets]
    study["analysis"]["mesh_size"] = 2.0
    return study


def spans() -> None:
    for count in (3, 6, 12):
        seconds, solves, lower = measured(COLLAPSE.format(study=with_spans(count)))
        print(f"{count} spans: {lower:.3f}, in {seconds:.1f} s and {solves} solves; {seconds / count:.2f} s a span")


ROADS = (spans,)

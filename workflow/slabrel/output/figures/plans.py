"""The traffic that governs a rating or a weight, in plan."""

import json
from collections.abc import Iterator
from itertools import count

import xarray as xr

from slabrel.model.building import build_slab
from slabrel.output.figures.canvas import Drawing, Drawings
from slabrel.output.figures.deck import add_legend, plan_view
from slabrel.output.figures.traffic import draw_traffic
from slabrel.output.values import Results, rows, word
from slabrel.study.schema import Study


def situations(study: Study, results: Results) -> Drawings:
    for name, caption, text in _plans(results):
        if plan := json.loads(text):
            deck = build_slab(study).empty[0]
            figure, (axes,) = plan_view(deck)
            draw_traffic(axes, deck, plan)
            add_legend(figure, axes)
            yield Drawing(name, caption, figure)


def _plans(results: Results) -> Iterator[tuple[str, str, str]]:
    if "plan" in results.get("code", xr.Dataset()):
        yield "rating", "The traffic that governs the code rating.", word(results["code"], "plan")
    numbers = count(1)
    for _, row in rows(results["weights"], "case") if "weights" in results else ():
        for basis in (own for own in ("code", "target") if word(row, f"mode_by_{own}")):
            case = word(row, f"case_by_{basis}")
            caption = f"The traffic that limits the weight of {word(row, 'vehicle')} by the {basis}"
            caption += f" in case {case}" * bool(case) + f", at which {word(row, f'mode_by_{basis}')} governs."
            yield f"weight_{next(numbers)}", caption, word(row, f"plan_by_{basis}")

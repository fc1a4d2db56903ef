"""What was understood of a drawing, laid over it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from slabrel.arrays import Array
from slabrel.model.slab import SlabModel
from slabrel.output.figures.canvas import COLOURS, SKY, WIDTH, Drawing
from slabrel.output.figures.deck import add_legend, draw_area, draw_lines, plan_view


def over_drawing(named: Mapping[str, list[Array]], others: list[Array], slab: SlabModel | None) -> Drawing:
    """Of the layers that the study names, and the rest. Without a slab, the drawing alone."""
    if slab:
        figure, (axes,) = plan_view(slab.deck)
        draw_area(axes, slab.deck, slab.deck.shape, facecolor=SKY, alpha=0.2, linewidth=0, label="Deck as understood")
    else:
        figure = Figure(figsize=(WIDTH, 5.5))
        (axes := figure.subplots()).set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    draw_lines(axes, [own for own in others if len(own) > 1], color="#bbbbbb", linewidth=0.5, label="Other layers")
    for index, (name, curves) in enumerate(named.items()):
        look: dict[str, Any] = {"color": COLOURS[index % 5], "label": f"Layer {name}"}
        # The short lines of supports lie on the outline, and must show.
        look["zorder"] = 7 + 1 / (1 + sum(np.abs(np.diff(own, axis=0)).sum() for own in curves))
        draw_lines(
            axes,
            [own for own in curves if len(own) > 1],
            linewidth=0.9,
            linestyle=("-", "--", ":")[index // 5 % 3],
            **look,
        )
        if points := [own[0] for own in curves if len(own) == 1]:
            axes.plot(*np.transpose(points), "+", **look)
    if shown := [own for curves in named.values() for own in curves] or others:
        low, high = np.vstack(shown).min(axis=0), np.vstack(shown).max(axis=0)
        margin = 0.05 * (high - low).max() or 1.0
        axes.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - margin, high[1] + margin))
    add_legend(figure, axes)
    return Drawing(
        "drawing", "The drawing's layers in thin lines, over the deck and its supports as understood.", figure
    )

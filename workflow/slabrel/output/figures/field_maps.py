"""Random fields at the design point, and where one more core would tell most."""

import shapely
from matplotlib.collections import PolyCollection

from slabrel.failure.bending.positions import governing_in
from slabrel.output.figures.canvas import Drawing, Drawings
from slabrel.output.figures.deck import add_legend, draw_loads, plan_view
from slabrel.output.values import Results, typical_level
from slabrel.study.schema import Study


def fields(study: Study, results: Results) -> Drawings:
    if not study.fields or "alpha" not in results["direct"]:
        return
    slab, direct = governing_in(study, results)[0], results["direct"]
    if "permitted_alpha" in direct:
        alpha, x, where = direct["permitted_alpha"], direct["permitted_design_point"], "the target"
    else:
        level = typical_level(direct)
        alpha, x, where = level["alpha"], level["design_point"], f"load factor {float(level['load_factor']):g}"
    variables, origin = slab.variables, slab.deck.origin
    alpha, x = (array.sel(variable=variables.names) for array in (alpha, x))
    cells = shapely.get_coordinates(slab.empty[1].deck.zones).reshape(-1, 4, 2) + origin
    for count, (name, field) in enumerate(variables.fields.items(), 1):
        figure, panels = plan_view(slab.deck, 2)
        worth = 100 * field.worth_of_a_core(alpha.values[variables.terms(name)])
        maps = (
            (variables.at(x.values)[name], f"{name} at the design point", "viridis"),
            (worth, "Variance removed, %", "Oranges"),
        )
        for axes, (shades, label, colours) in zip(panels, maps, strict=True):
            patches = PolyCollection(list(cells), array=shades, cmap=colours, antialiased=False)
            figure.colorbar(axes.add_collection(patches, autolim=False), ax=axes, label=label, shrink=0.8)
            draw_loads(axes, slab, faint=True)
            if len(places := field.expansion.kriging.places):
                axes.plot(*(places + origin).T, "o", color="white", markeredgecolor="black", zorder=8, label="Measured")
        panels[1].plot(*(field.centres[worth.argmax()] + origin), "k*", markersize=11, zorder=8, label="Best next core")
        add_legend(figure, panels[1])
        caption = (
            f"The field {name} in the nearest mode at {where}, and the share of that mode's variance that one more "
            f"measurement would remove. {len(field.terms)} terms keep {field.expansion.kept:.1%} of the "
            "field's variance."
        )
        yield Drawing(f"field_{count}", caption, figure)

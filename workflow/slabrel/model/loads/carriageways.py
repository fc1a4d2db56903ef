"""Lanes as they can really lie: clear of one another, each with its vehicle anywhere across it or on its middle."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from slabrel.mechanics.deck import left_normal
from slabrel.mechanics.traffic import sharing
from slabrel.mechanics.traffic.lanes import THIN, Lane, Way

STEP = 0.5  # m, at most, between the places of a vehicle across its lane
NARROWEST = 0.9  # of a lane without a vehicle, or of Load Model 1's: EN 1991-2 fits two in 5.4 m
SLIGHT = 0.05  # m


def laid_out(
    ways: Sequence[Way], wandering: Sequence[bool]
) -> tuple[tuple[Way, ...], tuple[tuple[int, ...], ...], list[str]]:
    """The ways, their groups as a Layout takes them, and warnings."""
    laid, groups, warnings = list(ways), sharing.groups(ways), list(_on_one_another(ways))
    for group in groups:
        fitted = sharing.squeezed([ways[number] for number in group], _narrowed)
        for number, way in zip(group, fitted, strict=True):
            laid[number] = _wandering(way, len(group) == 1) if wandering[number] else way
        if len(group) > 1 and (left_out := sharing.without_room(fitted)):
            names = [lane.name for way in fitted for lane in way.abreast if not lane.is_empty]
            warnings.append(
                f"Lanes never overlap, so only {len(names) - left_out} of these can be loaded at once: "
                f"{', '.join(names)}. Check their lines and widths if all have room on the bridge."
            )
    return tuple(laid), groups, warnings


def play_of(shape: shapely.Polygon, way: Way) -> float:
    """How far the vehicle of a lane on its line could move to one side, and stay in the lane and on the deck."""
    across = (shapely.get_coordinates(shape) - way.middle) @ left_normal(way.direction)
    play = float(min(way.lanes[0].width / 2, np.abs(across).max()) - way.lanes[0].breadth / 2)
    return play if play > SLIGHT else 0.0


def _narrowed(way: Way, share: float) -> Way:
    """A lane that can move and has no pressure becomes narrower. Any other keeps its width, and claims less of it."""
    lane = way.lanes[0]
    share = max(share, min(lane.breadth / lane.width, 1) if lane.forms and way.pressure is None else NARROWEST)
    if way.room > THIN and way.pressure is None and lane.pressure is None:
        return replace(way, lanes=tuple(replace(own, width=share * own.width) for own in way.lanes))
    return replace(way, share=share)


def _wandering(way: Way, is_alone: bool) -> Way:
    """Alone and without pressure, the lane may as well be no wider than its vehicle."""
    if (play := (way.lanes[0].width - way.lanes[0].breadth) / 2) < THIN:
        return way
    if is_alone and way.lanes[0].pressure is None:
        return replace(way, lanes=tuple(replace(lane, width=lane.breadth) for lane in way.lanes))
    shifts = sorted(np.linspace(-play, play, 1 + 2 * int(np.ceil(play / STEP))).round(6).tolist(), key=abs)

    def shifted(lane: Lane) -> Lane:
        forms = (tuple(own and (own[0], own[1] + shift) for own in form) for shift in shifts for form in lane.forms)
        return replace(lane, forms=tuple(forms))

    return replace(way, lanes=tuple(map(shifted, way.lanes)))


def _on_one_another(ways: Sequence[Way]) -> Iterator[str]:
    """Lanes that are held to their lines stay as typed."""
    for first, second in combinations((way for way in ways if way.room <= THIN and way.lanes[0].forms), 2):
        spare = sum(way.width - way.lanes[0].breadth for way in (first, second)) / 2
        if sharing.overlap(first, second) > max(spare, 0) + SLIGHT:
            yield (
                f"The vehicles of {first.lanes[0].name} and {second.lanes[0].name} overlap by "
                f"{sharing.overlap(first, second) - spare:.2f} m, and may stand on one another. Move their lines apart."
            )

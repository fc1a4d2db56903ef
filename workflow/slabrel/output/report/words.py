"""A study's keys and values, as an engineer would say them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from slabrel.output.terminal import years

ITEM = re.compile(r"\b(?:(?:loads|slab|evidence|vehicles|analysis)\.(?:[\w.]|\[\d+\](?=\.))*?)(\w+)\[(\d+)\](?!\.\w)")
NOUNS = {"variable": "variable load", "permanent": "permanent load", "loads": "test load", "survived": "survived load"}
NOUNS |= {own + "s": own for own in ("lane", "support", "hole", "axle", "position", "sweep")}
PHRASES = {"uncertainty": "model uncertainty", "both_ways": "in both directions"}
PHRASES |= {"wander": "anywhere across the lane"}
PHRASES |= {"load_model_1": "Load Model 1", "alpha_axles": "factors on the tandems", "within": "between kerbs"}
PHRASES |= {"alpha_pressure": "factors on the pressures", "near_supports": "reduction near supports", "line": "along"}
UNITS = dict.fromkeys(
    ("width", "within", "track", "averaging_width", "mesh_size", "clear", "wheel", "size", "following", "lane_width"),
    " m",
)
UNITS |= {
    "spread": " mm",
    "lane_load": " kN/m",
    "pressure": " kN/m2",
    "force": " kN",
    "angle": " degrees",
    "eccentricity": " m",
    "aggregate": " mm",
}


def item(name: str, index: int) -> str:
    return f"{NOUNS.get(name, name.replace('_', ' '))} {index + 1}"


def plain(text: str) -> str:
    """With "variable load 1" in place of loads.variable[0]."""

    def words(found: re.Match[str]) -> str:
        case = re.match(r"loads\.cases\.(\w+)", found[0])
        said = item(found[1], int(found[2])) + (f" of case {case[1]}" if case else "")
        return said if found.start() else said[0].upper() + said[1:]

    return ITEM.sub(words, text)


def key_words(key: Sequence[str | int]) -> str:
    said: list[str] = []
    for part in key:
        said.append(item(said.pop(), part) if isinstance(part, int) and said else str(part))
    return ", ".join(said)


def point(at: Sequence[float]) -> str:
    return f"({at[0]:.10g},\N{NO-BREAK SPACE}{at[1]:.10g})"


def said(value: Any, key: str = "") -> str:
    """Of what `model_dump` gives."""
    if isinstance(value, Mapping):
        given = ((name, own) for name, own in value.items() if own is not None and own not in ([], {}))
        return "; ".join(f"{PHRASES.get(name, name.replace('_', ' '))} {_inner(own, name)}" for name, own in given)
    if isinstance(value, list | tuple):
        if key == "at":
            return point(value)
        if value and isinstance(value[0], list | tuple):
            return (" to " if key == "line" else ", ").join(map(point, value))
        return (" by " if key in ("size", "wheel") else ", ").join(map(_inner, value)) + UNITS.get(key, "")
    if key == "reference_period":
        return years(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}{UNITS.get(key, '')}" if isinstance(value, int | float) else str(value)


def _inner(value: Any, key: str = "") -> str:
    return f"({said(value)})" if isinstance(value, Mapping) else said(value, key)

"""The width of cracks. Forces in kN/m, depths in mm, strengths in MPa, moments in kNm/m."""

from collections.abc import Mapping

import numpy as np

from slabrel.arrays import Array
from slabrel.mechanics.section import STEEL_MODULUS


def cracking_moment(thickness: Array, fct: Array) -> Array:
    return np.maximum(fct, 1e-9) * thickness**2 / 6000


def _cracked(moment: Array, state: Mapping[str, Array]) -> tuple[Array, Array, Array, Array]:
    """The steel stress, the depth of the neutral axis, the effective ratio of steel, and the bars' diameter."""
    area, depth, thickness = np.maximum(state["area"], 1e-6), np.maximum(state["depth"], 1e-6), state["thickness"]
    ratio = STEEL_MODULUS / np.maximum(state["Ec"], 1) * area / (1000 * depth)
    axis = depth * (np.sqrt(ratio**2 + 2 * ratio) - ratio)
    effective = 1000 * np.maximum(np.minimum(2.5 * (thickness - depth), (thickness - axis) / 3), 1e-9)
    diameter = state["diameter"] * np.sqrt(state.get("remaining", 1))
    return 1e6 * moment / (area * (depth - axis / 3)), axis, area / effective, diameter


def crack_width_env(moment: Array, state: Mapping[str, Array], plain: bool, sustained: bool) -> Array:
    """mm, if the section is cracked: wk = 1.7 srm esm, by ENV 1992-1-1:1991, 4.4.2.4."""
    stress, _, ratio, diameter = _cracked(moment, state)
    spacing = 50 + 0.25 * (1.6 if plain else 0.8) * 0.5 * diameter / ratio
    cracked = np.minimum(cracking_moment(state["thickness"], state["fct"]) / np.maximum(moment, 1e-9), 1)
    stiffening = 1 - (0.5 if plain else 1) * (0.5 if sustained else 1) * cracked**2
    return 1.7 * spacing * stress / STEEL_MODULUS * stiffening


def crack_width_en(moment: Array, state: Mapping[str, Array], plain: bool, sustained: bool) -> Array:
    """mm, if the section is cracked: wk = sr,max (esm - ecm), by EN 1992-1-1:2004, 7.3.4."""
    stress, axis, ratio, diameter = _cracked(moment, state)
    to_centre, apart = state["thickness"] - state["depth"], 250 * np.pi * diameter**2 / np.maximum(state["area"], 1e-6)
    close = 3.4 * (to_centre - state["diameter"] / 2) + 0.425 * (1.6 if plain else 0.8) * 0.5 * diameter / ratio
    spacing = np.where(apart > 5 * to_centre, 1.3 * (state["thickness"] - axis), close)
    carried = (0.4 if sustained else 0.6) * state["fct"] * (1 / ratio + STEEL_MODULUS / np.maximum(state["Ec"], 1))
    return spacing * np.maximum(stress - carried, 0.6 * stress) / STEEL_MODULUS

"""Alphas, design values, and the elasticities of FORM's beta to each mean and standard deviation."""

from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.model.variables.joint import Variables
from slabrel.probability.distributions import Marginal, marginal
from slabrel.probability.form import DesignPoint
from slabrel.probability.joint import copula_correlation

STEP = 1e-6  # of the standard deviation


def sensitivities(every: Variables, used: Variables, point: DesignPoint) -> dict[str, Any]:
    """For every variable of the study. One that does not enter has alpha zero, and its median as design value."""
    places = [every.names.index(name) for name in used.names]
    table = np.zeros((4, len(every.names)))
    if len(places) < len(every.names):
        table[1] = every.joint.to_physical(table[:1])[0]
    table[:, places] = [point.alpha, used.joint.to_physical(point.u[None])[0], *elasticities(used, point)]
    names = "alpha", "design_point", "elasticity_mean", "elasticity_sd"
    return {"variable": every.names, **dict(zip(names, table, strict=True))}


def elasticities(variables: Variables, point: DesignPoint) -> Array:
    """(d beta / d theta) theta / beta as [(mean, sd), variable], with the other of the two held.

    The failure surface stays where it is in physical space, so beta changes only as the design point's image moves.
    NaN for a variable that is not given by a mean and an sd, and where beta is zero.
    """
    root = variables.joint.root
    z = point.u if root is None else point.u @ root
    pull = -point.alpha if root is None else -np.linalg.solve(root, point.alpha)  # d beta / d z
    table = np.full((2, len(z)), np.nan)
    for i, name in enumerate(variables.names):
        if name not in variables.parameters or point.beta == 0:
            continue
        family, given = variables.parameters[name]
        behind, here, ahead = variables.random[name].from_normal(z[i] + np.array([-1e-4, 0, 1e-4]))
        for row, key in enumerate(("mean", "sd")):
            step = STEP * given["sd"]
            changed = marginal(family, **(given | {key: given[key] + step}))
            moved = changed.from_normal(z[i : i + 1])[0] - here
            change = -pull[i] * moved * 2e-4 / (ahead - behind) if ahead > behind else 0.0
            change -= point.beta * _copula_change(variables, name, changed, pull)
            table[row, i] = change / step * given[key] / point.beta
    return table


def _copula_change(variables: Variables, name: str, changed: Marginal, pull: Array) -> float:
    """Pearson's coefficients are held, so those of the copula follow the marginals."""
    total = 0.0
    for pair, pearson in variables.pearson.items():
        if name in pair:
            a, b = (changed if other == name else variables.random[other] for other in pair)
            i, j = map(variables.names.index, pair)
            total += pull[i] * pull[j] * (copula_correlation(a, b, pearson) - variables.copula[pair])
    return total

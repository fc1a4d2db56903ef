"""Where to look for the failure modes that a search has not met."""

from collections.abc import Sequence

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.bending.mechanisms import CollapseProblem
from slabrel.mechanics.tipping import tipping_works
from slabrel.model.resistance.cells import Cells
from slabrel.model.slab import Mechanism

SPOTS = 4  # of a random field
CORNER = 4.0  # standard deviations, of each variable in a probe of many together


def weakenings(problem: CollapseProblem, known: Mechanism, taken: Sequence[Array]) -> list[Array]:
    """Directions from a mode to others: each face of each zone weakened or corroded, and each load raised."""
    slab, (capacities, loads) = problem.slab, _stepped(problem)
    weaker = -_growth(capacities @ _regions(slab.cells))
    heavier, softer = _growth(loads @ known.work[:, None]), -_growth(capacities @ known.dissipation[:, None])
    ways = list(weaker + heavier)
    if len(np.unique(_growth(loads).round(6), axis=0)) > 1 and not slab.variables.fields:
        ways += [softer[0] + sign * way for way in _growth(loads) if way.any() for sign in (1, -1)]
    # What has no slope at the median strikes alone, or together with a high load.
    pressing = heavier[0] / (np.linalg.norm(heavier[0]) or 1)
    ways += [way / np.linalg.norm(way) + share * pressing for way in slab.hidden[::2] for share in (0, 1)]
    directions = list(taken)
    for way in ways:
        if way.any() and all(way @ old < 0.97 * np.linalg.norm(way) for old in directions):
            directions.append(way / np.linalg.norm(way))
    return directions[len(taken) :]


def corner(problem: CollapseProblem) -> Array:
    """Every variable far out on the side that weakens the slab, or enlarges its loads."""
    capacities, loads = _stepped(problem)
    return CORNER * np.sign(_growth(np.abs(loads)).sum(axis=0) - _growth(capacities).sum(axis=0))


def driving(problem: CollapseProblem, mechanism: Mechanism, u: Array) -> Array:
    """Which variables, each alone at its value in u, take a fair share of the mechanism's margin."""
    median, *alone = problem.margins([mechanism], relative=True)(np.vstack([0 * u, np.diag(u)]))[:, 0]
    losses = np.nan_to_num(median - np.array(alone))
    return losses > max(0.2 * losses.max(), 0.005)


def tipping(problem: CollapseProblem) -> list[Mechanism]:
    """The rigid motions that some load can drive. No solve shows one before it forms, since it has no strength."""
    slab = problem.slab
    capacities, loads = problem.state(problem.origin)
    works, fixed = tipping_works(slab.deck), len(slab.empty[0].footprints)
    works[:, fixed:] = works[:, fixed:].clip(0)  # traffic that holds the deck down may be absent
    driven = (works[:, None] * slab.far_loads > 0).any(axis=(1, 2))
    return [Mechanism(np.zeros_like(capacities), work) for work in works[driven & (works @ loads < 0)]]


def _stepped(problem: CollapseProblem) -> tuple[Array, Array]:
    """Capacities and loads, with each variable a step ahead of its median, and then each a step behind."""
    steps = 0.5 * np.eye(len(problem.origin))
    x = problem.slab.variables.joint.to_physical(np.concatenate([steps, -steps]))
    return problem.slab.both(x, problem.load_factor)


def _growth(columns: Array) -> Array:
    """[column, variable], from such steps."""
    ahead, behind = np.split(columns, 2)
    size = np.maximum((abs(ahead) + abs(behind)).max(axis=0) / 2, 1e-300)
    return np.nan_to_num((ahead - behind) / size).round(12).T  # or rounding errors would give a direction


def _regions(cells: Cells) -> Array:
    """[capacity, region]: each face of each zone; or for a field, a few spots that lie far apart."""
    if cells.centres is None:
        groups = 2 * cells.cell + cells.face
        return groups[:, None] == np.unique(groups)
    spots = cells.centres.mean(axis=0)[None]
    for _ in range(SPOTS):
        furthest = np.linalg.norm(cells.centres[:, None] - spots, axis=2).min(axis=1).argmax()
        spots = np.vstack([spots, cells.centres[furthest]])
    distances = np.linalg.norm(cells.centres[cells.cell, None] - (spots[0] + spots[1:]) / 2, axis=2)
    return np.exp(-((3 * distances / cells.deck.span) ** 2))

"""What the readers of mesh formats have in common: their result, their limits and their numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from slabrel.arrays import Array

MAX_BYTES = 50_000_000  # of a file with all that it includes, and of what is unpacked from it
MAX_ITEMS = 500_000  # nodes, and elements
MAX_MEMBERS = 5_000_000  # of all groups together
MAX_GROUPS = 20_000
MAX_PIECES = 1000
WIDTH = 9  # the most nodes in a cell
REMEDY = "mesh the slab's mid-plane with triangles or quadrilaterals of the first or second order"


class Unreadable(ValueError):
    """A cause and a remedy, to which the caller adds the file's name."""


@dataclass
class Piece:
    """Cells that share one list of nodes."""

    points: Array  # [node, coordinate], with z
    cells: Array  # [cell, WIDTH]: the corners, then the middle of each side, then -1
    corners: Array  # how many each cell has, 1 to 4
    cell_sets: dict[str, Array] = field(default_factory=dict)
    node_sets: dict[str, Array] = field(default_factory=dict)
    step: float = 0.0  # to which the file has rounded its largest coordinates, where that shows
    warnings: list[str] = field(default_factory=list)


@dataclass
class Allowance:
    """Counts what a file asks for, before it is built."""

    limit: int
    what: str
    used: int = 0

    def take(self, count: int) -> None:
        self.used += max(int(count), 0)
        if self.used > self.limit:
            raise Unreadable(f"it exceeds the limit of {self.limit:,} {self.what}; export less, or a coarser mesh")


def padded(rows: Sequence[Sequence[int]]) -> Array:
    return np.array([[*row, *[-1] * (WIDTH - len(row))] for row in rows], dtype=np.int64).reshape(-1, WIDTH)


def positions(labels: Array, wanted: Array, what: str) -> Array:
    """Where each wanted number stands among the labels. The padding of -1 stays."""
    order = np.argsort(labels)
    ordered = np.append(labels[order], np.iinfo(np.int64).max)
    if len(twice := ordered[1:][np.diff(ordered) == 0]):
        raise Unreadable(f"{what} {twice[0]} is defined twice; renumber the mesh")
    found = np.searchsorted(ordered, wanted)
    if len(missing := wanted[(ordered[found] != wanted) & (wanted != -1)]):
        raise Unreadable(f"{what} {missing[0]} is used but not defined; export the whole mesh again")
    return np.where(wanted == -1, -1, np.append(order, -1)[found])


def by_value(name: str, values: Array, members: Array, allowance: Allowance) -> dict[str, Array]:
    """An array of a few whole numbers gives the groups `name`, where it is not zero, and `name=value`."""
    kinds = np.unique(values)
    if len(kinds) >= 200 or not np.isfinite(kinds).all() or (kinds % 1 != 0).any():
        return {}
    allowance.take(2 * len(values) + len(kinds) * MAX_MEMBERS // MAX_GROUPS)
    return {name: members[values != 0]} | {f"{name}={int(kind)}": members[values == kind] for kind in kinds}


def written_step(text: str, points: Array) -> float:
    """The last digit's worth in coordinates such as 6.17123e+06. Near the origin, 1.2e4 is taken as exact."""
    plan = points[:, :2]
    if not len(plan) or not np.abs(plan).max() > 20 * np.ptp(plan, axis=0).max():
        return 0.0
    found = {(int(power), len(digits)) for digits, power in re.findall(r"\.(\d{1,30})[eEdD]\+?0*(\d\d?)\b", text)}
    power, digits = max(found, default=(0, 0))
    return 10.0 ** (power - digits) if power >= max(3, np.log10(np.abs(plan).max()) - 1) else 0.0

"""The force and the lever arm of each layer in many sections at once. The layers of a face share their concrete."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from slabrel.arrays import Array
from slabrel.mechanics.section import lever_arm, neutral_axis_ratio, steel_forces
from slabrel.model.resistance.bars import Bars, completed
from slabrel.model.variables.joint import Table, Values, distinct_rows

SQUARE = 1e-6  # the cosine below which layers are at right angles


def sharing(first: Bars, second: Bars) -> float:
    """The part of one layer's force that bears on the other's concrete. It is safe at every angle, and exact for layers
    that are parallel or square. A layer that is given by its moment has no known force.
    """
    cosine = abs(np.cos(np.radians(first.angle - second.angle)))
    return float(cosine * (cosine > SQUARE and first.face == second.face and first.has_force and second.has_force))


class Stack(NamedTuple):
    """The layers at one place."""

    layers: tuple[Bars, ...]
    guests: tuple[Bars, ...] = ()  # the slab's, in a beam. They keep their moments, and the beam bears what they lose
    cell: int = 0  # of a random field


class Forces(NamedTuple):
    """Each is [row, point]. A force times a lever arm is a moment in Nm/m."""

    force: Array
    lever: Array
    axis: Array  # x/d, or zero for a layer that has no known force


class Stacks:
    """There is a row for each layer of each stack, followed by its guests."""

    def __init__(self, stacks: Sequence[Stack]) -> None:
        self.rows = [own for stack in stacks for own in (*stack.layers, *stack.guests)]
        sizes = [len(stack.layers) + len(stack.guests) for stack in stacks]
        self.first, self.cell = np.cumsum([0, *sizes])[:-1], np.repeat([own.cell for own in stacks], sizes)
        self.is_guest = np.array(
            [i >= len(own.layers) for own, size in zip(stacks, sizes, strict=True) for i in range(size)]
        )
        self.has_force = np.array([own.has_force for own in self.rows])
        entries = [
            (share, first + i, first + j)
            for stack, first in zip(stacks, self.first, strict=True)
            for i, layer in enumerate(stack.layers)
            for j, other in enumerate((*stack.layers, *stack.guests))
            if i != j and (share := sharing(layer, other))
        ]
        shares, *places = np.reshape(entries, (-1, 3)).T
        others = sparse.csr_array((shares, tuple(np.array(places, dtype=int))), (len(self.rows),) * 2)
        self.sharing: Any = sparse.csr_array(others + sparse.eye_array(len(self.rows))) if entries else _Alone()
        self.bearing: Any = sparse.csr_array(self.sharing * (1 + self.is_guest)) if entries else _Alone()

    def __call__(self, values: Values, points: int) -> Forces:
        force, area, depth, fc = np.zeros((4, len(self.rows), points))
        with np.errstate(all="ignore"):  # far in a tail; an undefined result is dealt with where it is used
            for rows, state in self._states(values, points):
                if "moment" in state:
                    force[rows], depth[rows] = state["moment"], 1000
                elif "tensile_strength" in state:
                    force[rows], depth[rows] = state["tensile_strength"] * state["thickness"] / 6, state["thickness"]
                else:
                    force[rows], depth[rows], fc[rows] = state["force"], state["depth"], state["fc"]
                    area[rows] = state.get("area", 0)
            force, area, depth = (np.maximum(own, 0, out=own) for own in (force, area, depth))
            if not self.has_force.any():
                return Forces(force, depth, fc)
            area[self.is_guest], fc[~self.has_force] = 0, 1e100  # so strong that the block has no depth
            force = steel_forces(force, area, depth, fc, self.sharing)
            axis = neutral_axis_ratio(self.sharing @ force, depth, fc)
            return Forces(force, lever_arm(self.bearing @ force, depth, fc), axis)

    def _states(self, values: Values, points: int) -> Iterator[tuple[Array, dict[str, Any]]]:
        if fields := [name for name, value in values.items() if isinstance(value, np.ndarray) and value.ndim == 2]:
            for rows in self._alike:
                yield (
                    rows,
                    self.rows[rows[0]].state({**values, **{own: values[own][self.cell[rows]] for own in fields}}),
                )
        else:
            for form, rows, table, places in self._forms:
                yield rows, completed(dict(zip(form, table(values, points)[:, places], strict=True)))

    @cached_property
    def _alike(self) -> list[Array]:
        alike: dict[tuple, list[int]] = {}
        for row, own in enumerate(self.rows):
            alike.setdefault(tuple(own.inputs.items()), []).append(row)
        return list(map(np.array, alike.values()))

    @cached_property
    def _forms(self) -> list[tuple[tuple[str, ...], Array, Table, Array]]:
        """Layers that are given in the same form are evaluated as one array."""
        forms = []
        for form in dict.fromkeys(tuple(own.inputs) for own in self.rows):
            rows = np.flatnonzero([tuple(own.inputs) == form for own in self.rows])
            layers, places = distinct_rows(self.rows[row].inputs.values() for row in rows)
            forms.append((form, rows, Table(list(zip(*layers, strict=True)), len(layers)), places))
        return forms


class _Alone:
    """The identity, at no cost."""

    def __matmul__(self, other: Array) -> Array:
        return other


def yield_moments(layers: Sequence[Bars], values: Values, guests: Sequence[Bars] = ()) -> Array:
    """Of the layers of one section, [layer, point]; or [layer], if its variables are plain numbers."""
    names = {name for own in (*layers, *guests) for expression in own.inputs.values() for name in expression.names}
    own, stacks = {name: values[name] for name in names}, Stacks([Stack(tuple(layers), tuple(guests))])
    shape = np.broadcast_shapes(*map(np.shape, own.values()))
    force, lever, _ = stacks(own, int(np.prod(shape)))
    return (force * lever / 1000)[: len(layers)].reshape(len(layers), *shape)

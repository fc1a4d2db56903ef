"""The force and the lever arm of each layer in many sections at once. The layers of a face share their concrete."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from slabrel.arrays import Array
from slabrel.mechanics.section import lever_arm, neutral_axis_ratio, steel_forces
from slabrel.model.resistance.bars import Bars, completed
from slabrel.model.variables.joint import Table, Values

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


class Stacks:
    """There is a row for each layer of each stack, followed by its guests."""

    def __init__(self, stacks: Sequence[Stack]) -> None:
        self.rows = [own for stack in stacks for own in (*stack.layers, *stack.guests)]
        sizes = [len(stack.layers) + len(stack.guests) for stack in stacks]
        self.first, self.cell = np.cumsum([0, *sizes])[:-1], np.repeat([own.cell for own in stacks], sizes)
        is_guest = np.array(
            [i >= len(own.layers) for own, size in zip(stacks, sizes, strict=True) for i in range(size)]
        )
        self.guests, self.has_forces = np.flatnonzero(is_guest), any(own.has_force for own in self.rows)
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
        self.bearing: Any = sparse.csr_array(self.sharing * (1 + is_guest)) if entries else _Alone()

    def __call__(self, values: Values, points: int) -> tuple[Array, Array]:
        """Forces and lever arms, each [row, point]. Their product is a moment in Nm/m."""
        with np.errstate(all="ignore"):  # far in a tail; an undefined result is dealt with where it is used
            force, depth, fc = self._forces(values, points)
            return force, lever_arm(self.bearing @ force, depth, fc) if self.has_forces else depth

    def neutral_axes(self, values: Values) -> Array:
        """x/d of each row, at one point."""
        force, depth, fc = self._forces(values, 1)
        return neutral_axis_ratio(self.sharing @ force, depth, fc)[:, 0]

    def _forces(self, values: Values, points: int) -> tuple[Array, Array, Array]:
        """With the depths and the strengths. A row without a known force has concrete so strong that it needs none."""
        table = np.zeros((4, len(self.rows), points))
        force, area, depth, fc = table
        for rows, state in self._states(values, points):
            if "moment" in state:
                force[rows], depth[rows], fc[rows] = state["moment"], 1000, 1e100
            elif "tensile_strength" in state:
                force[rows], depth[rows] = state["tensile_strength"] * state["thickness"] / 6, state["thickness"]
                fc[rows] = 1e100
            else:
                force[rows], depth[rows], fc[rows] = state["force"], state["depth"], state["fc"]
                area[rows] = state.get("area", 0)
        np.maximum(table, 0, out=table)
        if len(self.guests):
            area[self.guests] = 0
        return steel_forces(force, area, depth, fc, self.sharing) if self.has_forces else force, depth, fc

    def _states(self, values: Values, points: int) -> Iterator[tuple[Array | slice, dict[str, Any]]]:
        if fields := [name for name, value in values.items() if isinstance(value, np.ndarray) and value.ndim == 2]:
            rows: Array | slice
            for rows in self._alike:
                yield (
                    rows,
                    self.rows[rows[0]].state({**values, **{own: values[own][self.cell[rows]] for own in fields}}),
                )
        else:
            for form, rows, table in self._forms:
                yield rows, completed(dict(zip(form, table(values, points), strict=True)))

    @cached_property
    def _alike(self) -> list[Array]:
        alike: dict[tuple, list[int]] = {}
        for row, own in enumerate(self.rows):
            alike.setdefault(tuple(own.inputs.items()), []).append(row)
        return list(map(np.array, alike.values()))

    @cached_property
    def _forms(self) -> list[tuple[tuple[str, ...], Array | slice, Table]]:
        """Layers that are given in the same form are evaluated as one array."""
        forms = []
        for form in dict.fromkeys(tuple(own.inputs) for own in self.rows):
            rows = np.flatnonzero([tuple(own.inputs) == form for own in self.rows])
            columns = zip(*(self.rows[row].inputs.values() for row in rows), strict=True)
            forms.append((form, rows if len(rows) < len(self.rows) else slice(None), Table(list(columns), len(rows))))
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
    force, lever = stacks(own, int(np.prod(shape)))
    return (force * lever / 1000)[: len(layers)].reshape(len(layers), *shape)

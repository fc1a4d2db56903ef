"""Variables that vary over the deck. Each is constant in a cell: a triangle of the first mesh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import special

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck, Edge
from slabrel.model.variables.measurements import table_at, unit_warnings
from slabrel.probability.distributions import Marginal, gauss_hermite, normal_quantile
from slabrel.probability.joint import Joint
from slabrel.probability.karhunen_loeve import Expansion, Kriging
from slabrel.study.schema import MAX_TERMS, RandomField, Study

GRID = 900  # points on which a field is expanded
_expansions: dict[bytes, Expansion] = {}  # the last few, since each traffic position builds the slab anew


@dataclass(frozen=True)
class FieldOnDeck:
    name: str
    marginal: Marginal
    expansion: Expansion
    centres: Array  # of the cells
    noise: float  # the variance of one more measurement, in the normal variable
    warnings: tuple[str, ...]

    @cached_property
    def basis(self) -> Array:
        return self.expansion.basis(self.centres)

    @cached_property
    def terms(self) -> list[str]:
        return [f"{self.name}[{count}]" for count in range(1, self.basis.shape[1] + 1)]

    @cached_property
    def _mapping(self) -> tuple[Array, Joint]:
        return self.expansion.kriging.mean(self.centres)[:, None], Joint((self.marginal,))

    def __call__(self, terms: Array) -> Array:
        """From [term, point] to [cell, point]."""
        mean, joint = self._mapping
        z = mean + self.basis @ terms
        return joint.from_normal(z.reshape(-1, 1)).reshape(z.shape)

    @cached_property
    def at_mean(self) -> Array:
        """The terms that bring the field nearest to its mean, which for a skew distribution is not its median."""
        kriging, grid = self.expansion.kriging, self.expansion.grid
        shift = standardised(self.marginal, np.array([self.marginal.moments()[0]])) * kriging.variance(grid)
        return np.linalg.lstsq(self.expansion.basis(grid), shift, rcond=0.02)[0]

    def worth_of_a_core(self, alpha: Array) -> Array:
        """In each cell, the share of the linearised margin's variance that one more measurement would remove."""
        return (self.basis @ alpha) ** 2 / (self.expansion.kriging.variance(self.centres) + self.noise + 1e-6)


@dataclass(frozen=True)
class CharacteristicField(FieldOnDeck):
    """In a code rating. It is certain, and its one term does nothing."""

    fractile: float | None  # None for the mean

    @cached_property
    def basis(self) -> Array:
        return np.zeros((len(self.centres), 1))

    @cached_property
    def at_mean(self) -> Array:
        return np.zeros(1)

    @cached_property
    def _values(self) -> Array:
        z, weights = gauss_hermite(24) if self.fractile is None else (special.ndtri([self.fractile]), np.ones(1))
        kriging = self.expansion.kriging
        z = kriging.mean(self.centres)[:, None] + np.sqrt(kriging.variance(self.centres))[:, None] * z
        return self.marginal.from_normal(z.ravel()).reshape(z.shape) @ weights

    def __call__(self, terms: Array) -> Array:
        return self._values[:, None] + 0 * terms


def standardised(marginal: Marginal, values: Array) -> Array:
    with np.errstate(all="ignore"):
        below, above = np.array([marginal.log_tails(value) for value in values], dtype=float).reshape(-1, 2).T
        return normal_quantile(below, above)


def field_on_deck(study: Study, name: str, marginal: Marginal, deck: Deck, centres: Array) -> FieldOnDeck:
    given, key = study.fields[name], ("variables", name, "field")
    if not given.mirrored and any(kind == Edge.SYMMETRY for _, kind in deck.lines):
        raise study.error(
            key,
            "a symmetry edge would mirror the field, so that every weak spot has a twin and no lopsided mechanism is "
            "seen; model the whole deck, or accept that by mirrored: true",
        )
    kriging, noise, warnings = _conditioned(study, name, given, marginal, deck)
    step = np.sqrt(deck.shape.area / GRID)
    west, south, east, north = deck.shape.bounds
    axes = [np.linspace(a, b, 2 * max(round((b - a) / step), 1) + 1)[1::2] for a, b in ((west, east), (south, north))]
    grid = np.stack(np.meshgrid(*axes), axis=2).reshape(-1, 2)
    grid = grid[shapely.contains_xy(deck.shape, *grid.T)]
    arrays = grid, kriging.places, kriging.values, kriging.noise
    content = given.model_dump_json().encode() + b"".join(array.tobytes() for array in arrays)
    if content not in _expansions:
        if len(_expansions) > 8:
            _expansions.clear()
        _expansions[content] = Expansion.of(kriging, grid, given.variance, given.terms, MAX_TERMS)
    if (kept := _expansions[content].kept) < 0.9 and not study.design:
        warnings.append(f"The field {name} keeps only {kept:.0%} of its variance, so beta is too high; add terms.")
    if given.length < 1.2 * np.sqrt(deck.shape.area / len(centres)) and given.rho0 < 1:
        warnings.append(f"The field {name} varies within a triangle, where it is taken as constant; lower mesh_size.")
    if given.mirrored:
        warnings.append(f"The field {name} is mirrored in each symmetry edge, and lopsided mechanisms are not seen.")
    parts = name, marginal, _expansions[content], centres, noise, tuple(warnings)
    return CharacteristicField(*parts, study.fractiles[name]) if study.design else FieldOnDeck(*parts)


def _conditioned(
    study: Study, name: str, given: RandomField, marginal: Marginal, deck: Deck
) -> tuple[Kriging, float, list[str]]:
    shape, source = (given.length, given.rho0, 2 if given.kernel == "gaussian" else 1), given.measurements
    if source is None:
        return Kriging(*shape, np.zeros((0, 2)), np.zeros(0), np.zeros(0)), 0.0, []
    key = ("variables", name, "field", "measurements")
    table = table_at(study, key, source, {source.x_column: "m", source.y_column: "m", source.column: source.unit})
    x, y, values = table.columns.values()
    places, z = np.column_stack([x, y]) - deck.origin, standardised(marginal, values)
    table.require(source.x_column, shapely.dwithin(deck.shape, shapely.points(places), 0.1), "that lies off the deck")
    table.require(source.column, np.abs(z) < 6, f"the distribution of {name} all but rules that out; check its unit")
    slopes = (marginal.from_normal(z + 0.01) - marginal.from_normal(z - 0.01)) / 0.02
    kriging = Kriging(*shape, places, z, (source.error / slopes) ** 2)
    table.require(source.column, kriging.surprises() < 8, "its neighbours contradict that; give them an error")
    return (
        kriging,
        float(kriging.noise.mean()),
        table.warnings + unit_warnings(table, source.column, source.unit, name, marginal),
    )

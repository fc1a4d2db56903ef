"""What every way of failing answers: which places and traffic positions govern, and what is the margin of each."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from importlib import import_module
from typing import ClassVar, NamedTuple

from slabrel.arrays import Array
from slabrel.failure.structure import Structure
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import SlabModel
from slabrel.probability.form import DesignPoint, LimitState


class Picture(NamedTuple):
    place: str
    situation: Situation
    surface: Callable[[Array], Array]  # the mechanism or the influence surface, at points of the deck


class Critical(NamedTuple):
    """A place at its design point."""

    point: DesignPoint
    place: str
    picture: Callable[[], Picture | None]
    warnings: Callable[[], list[str]] = list


class FailureMode(ABC):
    """Built once for a slab. Each question comes with the structure as it then is: aged, strengthened or tested."""

    is_exact: ClassVar[bool] = True  # or else its margins are too high until solves have sharpened them
    pictured: ClassVar[int] = 1  # places that the report draws

    def __init__(self, name: str, slab: SlabModel) -> None:
        self.name, self.slab = name, slab

    @abstractmethod
    def margins(self, structure: Structure, load_factor: float) -> list[LimitState]:
        """Relative ones. The slab fails where any is negative."""

    @abstractmethod
    def critical(self, structure: Structure, load_factor: float) -> list[Critical]: ...

    def verify(self, structure: Structure, load_factor: float) -> bool:
        """Sharpen the margins where failure is likeliest. Returns whether `solve` could sharpen them elsewhere."""
        return False

    def solve(self, structure: Structure, load_factor: float, u: Array) -> None:
        raise NotImplementedError


def modes_of(slab: SlabModel) -> dict[str, FailureMode]:
    """Of the study's checks. The class of `crack_width` is CrackWidth."""
    modules = {
        name: import_module(f"slabrel.failure.{'modes' if name == 'collapse' else 'sections'}.{name}")
        for name in slab.study.checks.modes
    }
    return {name: getattr(module, name.title().replace("_", ""))(name, slab) for name, module in modules.items()}

"""The slab with its variables at their means, and the refusal of one that cannot stand."""

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.finite_elements import ElaborateModel, UpperModel
from slabrel.mechanics.plastic.lower_bound import USABLE, Field
from slabrel.mechanics.plastic.programs import Infeasible, Unbounded
from slabrel.model.slab import SlabModel

NEEDS = (
    "A cantilever needs top steel or a tensile_strength, and a patch load needs bottom steel in two directions; "
    "check each layer's face and angle"
)
NEGLIGIBLE, SLIGHT = 1e-4, 0.1  # total collapse load over the largest yield moment; a real slab has about ten


def mean_state(slab: SlabModel) -> tuple[Array, Array, Array]:
    """Capacities, variable loads and permanent loads."""
    capacities, loads = slab.state(slab.variables.means)
    return capacities, loads * slab.is_variable, loads * ~slab.is_variable


def lower_at_means(model: ElaborateModel) -> Field:
    """Raises StudyError if the slab has no capacity to speak of, or no load to speak of."""
    study = model.slab.study
    capacities, variable, permanent = mean_state(model.slab)

    def blame_the_mesh(scaled: Array, constant: Array, least: float) -> None:
        """If no mechanism shows that the slab is as weak as its lower bound."""
        upper = UpperModel(model.slab, model.plate.mesh, model.cache).solve(capacities, scaled, constant).factor
        if upper > least:
            raise ConvergenceError(
                f"no safe moment field was found on this mesh, although its weakest mechanism carries {upper:.3g} "
                f"times the {'variable' if scaled is variable else 'permanent'} load. So the slab may stand. "
                "Without top steel, a line load rests on its own strip: give it a greater width, or state "
                "section.tensile_strength. Otherwise try a smaller mesh_size, with the exact criterion"
            )

    def carried(scaled: Array, constant: Array, *sharp: float) -> Field:
        field = model.solve(capacities, scaled, constant, *sharp)
        total = model.plate.resultants @ np.abs(field.factor * scaled + constant)
        if scaled is variable and (field.factor <= 0 or total <= NEGLIGIBLE * capacities.max() or not capacities.any()):
            if capacities.any():
                blame_the_mesh(scaled, constant, SLIGHT * capacities.max() / (model.plate.resultants @ np.abs(scaled)))
            message = f"the slab cannot carry this load at all: it has a mechanism that crosses no steel. {NEEDS}"
            raise study.error(("slab", "section"), message)
        return field

    try:
        share = carried(permanent, 0 * permanent, USABLE).factor if permanent.any() else np.inf
    except ConvergenceError:  # unbounded, or unverified; the next solve includes this load
        share = np.inf
    if share <= 1:
        if capacities.any():
            blame_the_mesh(permanent, 0 * permanent, 1.0)
        raise study.error(
            ("loads", "permanent"),
            f"the slab cannot carry its permanent load: at the means, the lower bound is {max(share, 0):.1%} of it. "
            f"Check the loads, the reinforcement and their units. {NEEDS}",
        )
    try:
        return carried(variable, permanent)
    except Unbounded:
        message = "the variable load is zero at the means, or goes straight into the supports; check its size and place"
        raise study.error(("loads", "variable"), message) from None
    except Infeasible as error:
        blame_the_mesh(permanent, 0 * permanent, 1.0)
        raise study.error(("loads", "permanent"), f"the slab cannot carry its permanent load. {NEEDS}") from error

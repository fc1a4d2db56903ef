import numpy as np
import pytest
import slabrel
from slabrel.failure.bending.at_means import mean_state
from slabrel.mechanics.yield_lines.work_equations import WorkEquations
from slabrel.model.building import build_slab
from studies import EXAMPLE_1, box, layers


@pytest.mark.parametrize(("ridge", "panel"), [(2.0, 1.5), (0.7, 3.0), (5.0, 0.4)])
def test_envelope_matches_karlssons_formula(ridge, panel):
    span, mx, my, mx_top, my_top = 6, 90, 210, 70, 180
    study = {
        "format": 1,
        "slab": {
            "outline": box(0, 0, 14, span),
            "edges": ["clamped", "free", "clamped", "free"],
            "section": {"layers": layers(mx, my, mx_top, my_top)},
        },
        "loads": {"variable": [{"pressure": 1}]},
    }
    slab = build_slab(slabrel.load_study(study))
    left, right = 7 - ridge / 2 - panel, 7 + ridge / 2 + panel
    planes = [[0, 0, 2 / span], [2, 0, -2 / span], [-left / panel, 1 / panel, 0], [right / panel, -1 / panel, 0]]
    curvature, work, admissible = WorkEquations(slab.deck)(np.array([planes]))
    alpha, beta, gamma = 8 * (my + my_top) / span, 4 * ridge * (my + my_top) / span, 2 * span * (mx + mx_top)
    assert admissible[0]
    dissipation = (curvature[0] * slab.cells.tensors(mean_state(slab)[0])).sum()
    assert dissipation == pytest.approx((alpha * panel**2 + beta * panel + gamma) / panel, rel=1e-5)
    assert work[0, 0] == pytest.approx(span * (ridge / 2 + 2 * panel / 3), rel=1e-5)


def test_full_width_pattern_of_example_1_by_hand():
    def moment(force, fc):
        return force * (261 - force / (2 * fc)) / 1000

    dissipation = (12 * moment(874.7, 30) + 7 * moment(874.7, 27) + 5 * moment(0.4 * 874.7, 24)) / 3
    work = (390 * 1.5 + 195 * 2.95) / 3
    factors = slabrel.collapse(EXAMPLE_1)["pattern_factor"]
    assert factors.sel(pattern="full_width") == pytest.approx(dissipation / work, rel=1e-4)
    assert factors.sel(pattern="envelope") < factors.sel(pattern="full_width")

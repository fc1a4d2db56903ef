"""The targets for one year and for fifty can disagree. The betas are checked by quadrature."""

import numpy as np
import pytest
import slabrel
from scipy import integrate, stats
from slabrel.analyses.as_given import in_full
from slabrel.analyses.reliability import named_for_a_verdict
from slabrel.findings import Kind
from slabrel.store.datasets import findings_of
from studies import assessed, limit_state, random, strip

SCALE = 0.3 * 6**0.5 / np.pi


def load(years):
    return random("gumbel", 10 + SCALE * np.log(years), 0.3)


def exact(mean, years):
    """Of a normal moment with an sd of 30, against 8 (20 + q)."""
    q = stats.gumbel_r(load(years)["mean"] - np.euler_gamma * SCALE, SCALE)
    return stats.norm.isf(integrate.quad(lambda x: q.pdf(x) * stats.norm.cdf(160 + 8 * x, mean, 30), 8, 20)[0])


@pytest.mark.parametrize("is_slab", [False, True])
@pytest.mark.parametrize(
    "mean, years, target, applies",
    [
        (370, 1, "EN 1990 RC2", "agree with the owner"),
        (370, 50, "EN 1990 RC2", "agree with the owner"),
        (360, 50, "JCSS normal cost moderate", "that one applies"),
        (358, 1, "EN 1990 RC2", None),
        (385, 50, "EN 1990 RC2", None),
        (370, 1, 4.7, None),
    ],
)
def test_the_verdict_names_both_periods(is_slab, mean, years, target, applies):
    variables, analysis = {"m": random("normal", mean, 30), "q": load(years)}, {"target_beta": target}
    analysis["reference_period"] = years
    if is_slab:
        result = in_full(assessed(strip(variables=variables | {"g": 20}, analysis=analysis)))
    else:
        study = limit_state("m - 160 - 8 * q", **variables) | {"analysis": analysis}
        result = named_for_a_verdict(slabrel.load_study(study), "g")
    found = [own for own in findings_of(result) if own.kind is Kind.OTHER_PERIOD]
    assert len(found) == bool(applies)
    for own in found:
        assert applies in str(own)
        assert [own.figures["one"], own.figures["long"]] == pytest.approx([exact(mean, 1), exact(mean, 50)], abs=0.03)

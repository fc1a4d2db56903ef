"""Reference periods of many years, against Monte Carlo with one load for each year."""

import numpy as np
import pytest
import slabrel
from scipy import stats
from slabrel.analyses.decision import weigh
from slabrel.study.reading import merge
from studies import assessed, limit_state, random, strip

FIFTY = {"life": {"age": 40}, "analysis": {"reference_period": 50}}
YEARS = np.arange(40.5, 90)[:, None]
Z = np.random.default_rng(5).standard_normal((2, 100_000))


def year_by_year(capacity, mean, sd, period=50):
    """For the greatest load that each sample [year, sample] can carry, and a Gumbel maximum of the period."""
    scale = sd * np.sqrt(6) / np.pi
    yearly = stats.gumbel_r(mean - scale * (np.euler_gamma + np.log(period)), scale)
    return -stats.norm.ppf(-np.expm1(yearly.logcdf(capacity).sum(axis=0)).mean())


def section(load="gumbel", **more):
    variables = {"fy": random("normal", 450, 30), "i": random("normal", 2.5, 0.3), "Q": random(load, 145, 13, **more)}
    return limit_state("pi / 4 * corroded_diameter(20, i, t, 30)^2 * fy * 0.0028 - 100 - Q", **variables) | FIFTY


def section_capacity(years):
    return np.pi / 4 * (20 - 0.0203 * (2.5 + 0.3 * Z[0]) * (years - 30)) ** 2 * (450 + 30 * Z[1]) * 0.0028 - 100


def test_a_formula_is_integrated_year_by_year():
    result = slabrel.reliability(section(), "g")
    assert result["beta"] == pytest.approx(year_by_year(section_capacity(YEARS), 145, 13), abs=0.03)
    assert "with Q as the greatest" in result.attrs["warnings"]


@pytest.mark.parametrize("study, method", [(section(period_maximum=False), "auto"), (section(), "sorm")])
def test_otherwise_the_end_of_the_period_counts(study, method):
    result = slabrel.reliability(study, "g", method)
    assert result["beta"] == pytest.approx(year_by_year(section_capacity(90 + 0 * YEARS), 145, 13), abs=0.03)
    assert "errs on the safe side" in result.attrs["warnings"]


def test_a_load_of_another_family_can_be_marked():
    yearly = stats.norm.logcdf(section_capacity(YEARS), 145, 13).mean(axis=0)
    result = slabrel.reliability(section("normal", period_maximum=True), "g")
    assert result["beta"] == pytest.approx(-stats.norm.ppf(-np.expm1(yearly).mean()), abs=0.03)


def test_a_gumbel_variable_that_drives_the_corrosion_is_no_yearly_load():
    study = merge(section("normal"), {"variables": {"i": random("gumbel", 2.5, 0.3)}})
    assert "errs on the safe side" in slabrel.reliability(study, "g").attrs["warnings"]


def test_a_structure_that_does_not_change_keeps_its_index():
    study = limit_state("R - Q", R=random("normal", 250, 20), Q=random("gumbel", 145, 13))
    assert slabrel.reliability(study | FIFTY, "g").identical(slabrel.reliability(study, "g"))


def ageing_strip(moment, **changes):
    study = strip(variables={"q": random("gumbel", 14, 1.5)}, **FIFTY)
    study["slab"]["section"]["layers"]["bottom_y"]["moment"] = moment
    return merge(study, changes)


@pytest.mark.parametrize(
    "moment, left",
    [
        ("m * (1 - 0.003 * (t - 40))", 1 - 0.003 * (YEARS - 40)),
        ("m * (0.85 + 0.003 * (t - 40))", 0.85 + 0.003 * (YEARS - 40)),
    ],
)
def test_a_slab_that_weakens_or_hardens(moment, left):
    expected = year_by_year(left * (400 + 30 * Z[0]) / 8 - 20 - Z[1], 14, 1.5)
    assert slabrel.reliability(ageing_strip(moment))["beta"] == pytest.approx(expected, abs=0.04)


def test_a_decision_counts_the_deterioration_of_its_years():
    works = {"variable": "extra", "between": [0, 100], "cost": "50 + extra"}
    decision = {"failure_cost": 1e4, "replacement_cost": 0, "strengthening": works, "load_factors": [1], "years": 10}
    changes = {"variables": {"extra": 0}, "decision": decision, "analysis": {"reference_period": 1}}
    study = slabrel.load_study(ageing_strip("extra + m * (1 - 0.01 * (t - 40))", **changes))
    cost = weigh(assessed(study), 1.0)["expected_cost"].sel(action="leave")
    risks = (
        stats.norm.sf(year_by_year([(1 - 0.01 * t) * (400 + 30 * Z[0]) / 8 - 20 - Z[1]], 14, 1.5, 1)) for t in range(10)
    )
    assert cost == pytest.approx(1e4 * sum(risks), rel=0.1)


@pytest.mark.parametrize("name, one, fifty", [("RC1", 4.2, 3.3), ("RC2", 4.7, 3.8), ("RC3", 5.2, 4.3)])
def test_named_targets_pass_smoothly_through_both_tabulated_values(name, one, fifty):
    betas = [slabrel.target_beta(f"EN 1990 {name}", years) for years in (0.999, 1, 1.001, 49.99, 50, 50.01)]
    assert (betas[1], betas[4]) == (one, fifty)
    assert (np.diff(betas) < 0).all() and np.allclose(betas, np.repeat([one, fifty], 3), atol=1e-3)


@pytest.mark.parametrize("repair", [42, 50, 63])
def test_the_weak_years_before_a_repair_count(repair):
    left = np.where(repair > YEARS, 0.85 - 0.002 * (YEARS - 40), 1)
    capacity = f"R * (0.85 - 0.002 * (t - 40) if t < {repair} else 1) - Q"
    study = limit_state(capacity, R=random("normal", 270, 20), Q=random("gumbel", 145, 13)) | FIFTY
    assert slabrel.reliability(study, "g")["beta"] == pytest.approx(
        year_by_year(left * (270 + 20 * Z[0]), 145, 13), abs=0.04
    )


def test_nor_is_one_whose_corrosion_began_before_the_clock():
    study = merge(section("normal"), {"variables": {"i": random("gumbel", 2.5, 0.3)}})
    study["limit_states"]["g"] = study["limit_states"]["g"].replace("t, 30", "t, -5")
    assert "errs on the safe side" in slabrel.reliability(study, "g").attrs["warnings"]

"""Measurements against Jeppsson's tables, numerical integration and simulation."""

import json

import numpy as np
import pytest
import slabrel
from scipy import stats
from slabrel.mechanics.corrosion import fit_profile, flat_loss
from slabrel.model.variables.joint import build_variables
from slabrel.probability import updating
from slabrel.probability.distributions import Normal
from studies import ROOT, SHIPPED, limit_state, random, saved

DATA = ROOT / "config" / "data"
PROFILES = {
    (0.266, 0.066, 0.021): (0.335, 1.272),
    (0.350, 0.297, 0.133): (0.401, 7.376),
    (0.693, 0.196, 0.077): (0.856, 1.480),
    (0.056, 0.025, 0.021): (0.063, 3.750),
    (0.105, 0.021, 0.021): (0.129, 1.418),
}


def variables(study):
    return build_variables(slabrel.load_study(study))


@pytest.mark.parametrize(
    ("test", "part", "mean", "sd"),
    [
        ("compression", None, 70.190, 9.861),
        ("compression", "superstructure", 64.828, 9.450),
        ("compression", "substructure", 70.826, 10.157),
        ("splitting", None, 3.240, 0.561),
        ("splitting", "superstructure", 2.999, 0.529),
        ("splitting", "substructure", 3.309, 0.583),
    ],
)
def test_cores(test, part, mean, sd):
    m0, s0, s, convert = {
        "compression": (62.5, 5.1, 8.25, "core to cube"),
        "splitting": (2.97, 0.24, 0.49, "splitting to tensile"),
    }[test]
    item = {
        "variable": "f",
        "file": str(DATA / "trough_cores.csv"),
        "column": "strength",
        "convert": convert,
        "scatter": s,
    }
    item |= {"where": {"test": test} | ({"part": part} if part else {}), "pool_by": "part"}
    study = limit_state("f", f=random("lognormal", m0, m0 * np.sqrt((1 + (s0 / m0) ** 2) * (1 + (s / m0) ** 2) - 1)))
    result = variables(study | {"evidence": {"tests": [item]}})
    assert result.random["f"].moments() == pytest.approx((mean, sd), rel=0.007)
    if part is None:
        assert {"compression": "t = 1.737, critical 3.182", "splitting": "t = 2.499, critical 2.776"}[
            test
        ] in result.updates[0].facts[1]


def test_conversions_and_the_nkb_rule():
    study = limit_state(
        "c + t + a + Z",
        f=random("lognormal", 64.828, 9.45),
        Z={"nkb": ["poor", "normal", "normal"], "material_cov": 0.162},
    )
    study["variables"] |= {
        "c": {"of": "f", "convert": "cube to cylinder"},
        "t": {"of": 62.5, "convert": "cube to tensile"},
        "a": {"of": 50.2, "aged": 46},
    }
    result = variables(study)
    means = result.at(result.means)
    assert [means[name] for name in "cta"] == pytest.approx([48.021, 2.925, 63.8], rel=1e-3)
    assert [result.random[name].moments()[1] for name in ("Z", "c_conversion", "t_conversion")] == pytest.approx(
        [0.15507, 0.05, 0.15], abs=1e-5
    )


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("prior", [None, Normal(30, 5)])
def test_conjugate_results_agree_with_bayes_formula(known, prior):
    data, mean = np.array([31.0, 36, 29, 38, 33, 35]), np.linspace(-40, 110, 3001)[:, None]
    sd = np.array([3.0]) if known else np.geomspace(0.3, 200, 700)  # even in log sd, which is the prior 1 / sd
    weight = np.prod([stats.norm.pdf(value, mean, sd) for value in data], axis=0)
    if prior and known:
        weight *= stats.norm.pdf(mean, 30, 4)
    elif prior:
        weight *= stats.norm.pdf(mean, 30, sd / np.sqrt(3)) * stats.invgamma.pdf(sd**2, 5, scale=5 * 25 * 3 / 4) * sd**2
    result = updating.with_known_scatter(data, 3, prior) if known else updating.with_unknown_scatter(data, prior, 3, 10)
    for z in (-3.0, -1.0, 2.0):
        below = (weight * stats.norm.cdf(result.from_normal(np.array([z])), mean, sd)).sum() / weight.sum()
        assert stats.norm.ppf(below) == pytest.approx(z, abs=0.005)


def test_method_b_agrees_with_simulation():
    true, first, second = np.random.default_rng(0).normal([[20], [0], [0]], [[8], [5], [5]], (3, 400_000))
    losses, k = updating.Losses(true + first, 40, error=5), 1.5
    assert losses.after(60) == pytest.approx((30, 144), rel=0.01)
    both = losses.remeasured(k * true + second, 60)
    assert both.values.var() == pytest.approx(k**2 * 89 - k**4 / (1 + k**2) * 25, rel=0.01)
    assert both.after(80) == pytest.approx((40, 256), rel=0.01)


@pytest.mark.parametrize(
    ("train", "betas"), [("bv4", (4.3, 4.0, 3.6)), ("uic", (5.9, 5.4, 4.9)), ("bv3", (5.1, 4.8, 4.3))]
)
def test_dated_suspension_indices_from_the_flats(train, betas):
    losses = flat_loss(np.loadtxt(DATA / "trough_flats.csv", delimiter=",", skiprows=1)[:, 1], 12)
    assert (losses.mean(), losses.std(ddof=1)) == pytest.approx((21.369, 12.434), abs=1e-3)
    loads = slabrel.load_study(SHIPPED / f"trough_{train}.yaml").model_dump(exclude_none=True)["variables"]
    study = {
        "extends": str(SHIPPED / "trough_inspected.yaml"),
        "variables": {name: loads[name] for name in ("F", "dyn")},
    }
    found = [float(slabrel.reliability(study, "suspension", "form", time=t)["beta"]) for t in (46, 52, 58)]
    assert found == pytest.approx(betas, abs=0.1)


def test_chloride_fits(tmp_path):
    for contents, (surface, diffusion) in PROFILES.items():
        assert fit_profile(np.array([5.0, 25, 35]), np.array(contents), 46)[0] == pytest.approx(
            [surface, diffusion * 3.15576], rel=0.01
        )
    rows = [
        f"{n},{x},{c}"
        for n, own in enumerate([*PROFILES, (0.057, 0.077, 0.066)], 1)
        for x, c in zip((0.5, 2.5, 3.5), own, strict=True)
    ]
    (tmp_path / "c.csv").write_text("\n".join(["Profile,Depth (cm),Chloride (%)", *rows]))
    study = limit_state("1 - chloride(30, 46, D, C)", D={"distribution": "lognormal"}, C={"distribution": "lognormal"})
    item = {"file": str(tmp_path / "c.csv"), "surface": "C", "diffusion": "D", "time": 46}
    with pytest.raises(slabrel.StudyError, match="row 17: profile 6 cannot be fitted"):
        variables(study | {"evidence": {"chlorides": [item]}})
    median = (
        variables(study | {"evidence": {"chlorides": [item | {"exclude": [6]}]}}).random["D"].from_normal(np.zeros(1))
    )
    assert median == pytest.approx(3.15576 * stats.gmean([fit[1] for fit in PROFILES.values()]), rel=0.01)


def test_uplift_from_the_boreholes():
    constants = variables(SHIPPED / "dam_measured.yaml").constants
    assert [constants[name] for name in ("Mw", "Vw", "Hw")] == pytest.approx([1124.898, 79.333, 16.384], rel=1e-4)


@pytest.mark.validation
def test_a_trend_is_refitted_by_the_workflow_when_a_row_is_added(tmp_path):
    years, maxima = np.arange(2000, 2009), np.array([5.0, 5.3, 5.2, 5.7, 5.6, 6.1, 6.0, 6.5, 7.4])
    study = limit_state("10 - U", U=random("lognormal", 5, 1)) | {"life": {"built": 2000, "age": 10, "years": [10, 15]}}
    study["evidence"] = {"trends": [{"variable": "U", "file": "u.csv", "column": "u", "model": "exponential"}]}
    for n in (8, 9):
        rows = [f"{y}-03-01,{u}\n{y}-09-01,{u - 1}\n" for y, u in zip(years[:n], maxima[:n], strict=True)]
        (tmp_path / "u.csv").write_text("date,u\n" + "".join(rows))
        summary = json.loads((slabrel.run(saved(study, tmp_path / "s.yaml"), tmp_path, 2) / "summary.json").read_text())
        fit, t = stats.linregress(np.arange(n), np.log(maxima[:n])), np.array([10, 15])
        scale = fit.stderr * np.sqrt(n * np.arange(n).var() * (1 + 1 / n) + (t - (n - 1) / 2) ** 2)
        expected = stats.norm.ppf(stats.t.cdf((np.log(10) - fit.intercept - fit.slope * t) / scale, n - 2))
        assert summary["profile"]["limit_states"]["g"]["beta"] == pytest.approx(expected, abs=0.02)
        assert summary["evidence"]["none"]["g"] == pytest.approx(3.6, abs=0.02)


@pytest.mark.parametrize("intact_sd, error, time", [(0, 0, 40), (60, 0, 40), (0, 5, 60), (60, 0, 0)])
def test_a_few_flats_against_monte_carlo_on_the_unknown_mean_and_scatter(tmp_path, intact_sd, error, time):
    (tmp_path / "flats.csv").write_text("flat\n8\n11\n13\n12\n")
    area = random("lognormal", 2000, intact_sd) if intact_sd else 2000
    flats = {"file": str(tmp_path / "flats.csv"), "variables": ["A"], "diameter": 20, "time": 40, "error": error}
    study = limit_state("0.189 * A - M", A=area, M=random("normal", 290, 20))
    result = slabrel.reliability(study | {"life": {"age": 40}, "evidence": {"flats": [flats]}}, "g", time=time)

    generator, growth = np.random.default_rng(2), time / 40 / (100 * np.pi)
    logs = np.log(1 - growth * flat_loss(np.array([8.0, 11, 13, 12]), 20))
    observed = logs.var(ddof=1) * 3 / generator.chisquare(3, 2_000_000)
    known = (growth * error / np.exp(logs.mean())) ** 2
    observed = observed[observed >= known]
    spread = np.sqrt(observed * 1.25 - known + (intact_sd / 2000) ** 2)
    left = 2000 * np.exp(logs.mean() + spread * generator.standard_normal(len(spread)))
    assert result["beta"] == pytest.approx(-stats.norm.ppf(stats.norm.sf(0.189 * left, 290, 20).mean()), abs=0.04)


def test_areas_from_flats_can_still_be_correlated():
    study = {"extends": str(SHIPPED / "trough_inspected.yaml"), "correlation": [["A1", "A2", 0.8]]}
    flats = {"variables": ["A1", "A2"], "file": str(DATA / "trough_flats.csv"), "diameter": 12, "time": 46}
    assert variables(study | {"evidence": {"flats": [flats]}}).copula["A1", "A2"] == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize(
    "header, fc, warned",
    [
        ("f (kN)", {"distribution": "lognormal"}, True),
        ("f (MPa)", {"distribution": "lognormal"}, False),
        ("f (kN)", random("lognormal", 30, 5), False),
        ("f (kgf/cm2)", random("lognormal", "3 MPa", 0.5), False),
    ],
)
def test_a_unit_that_nothing_confirms_gets_a_warning(tmp_path, header, fc, warned):
    (tmp_path / "c.csv").write_text(f"{header}\n28\n31\n35\n30\n")
    tests = [{"variable": "fc", "file": str(tmp_path / "c.csv"), "column": "f"}]
    (update,) = variables(limit_state("fc - 1", fc=fc) | {"evidence": {"tests": tests}}).updates
    assert bool(update.warnings) == warned

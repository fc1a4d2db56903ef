import numpy as np
import openturns as ot
import pytest
import slabrel
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from slabrel.model.variables.joint import build_variables
from slabrel.probability.distributions import marginal
from slabrel.probability.joint import Joint
from studies import limit_state, random

SCALE = 3 * 6**0.5 / np.pi
REFERENCES = [
    (random("normal", 10, 3), stats.norm(10, 3)),
    (random("lognormal", 10, 3), stats.lognorm(np.log(1.09) ** 0.5, scale=10 / 1.09**0.5)),
    (random("gumbel", 10, 3), stats.gumbel_r(10 - np.euler_gamma * SCALE, SCALE)),
    (random("weibull", *map(float, (stats.weibull_min(3).mean(), stats.weibull_min(3).std()))), stats.weibull_min(3)),
    (random("gamma", 10, 5), stats.gamma(4, scale=2.5)),
    (random("exponential", 10, 3), stats.expon(7, 3)),
    (random("beta", 0.25, float(stats.beta(10, 30).std()), lower=0, upper=1), stats.beta(10, 30)),
    (random("normal", 10, 3, lower=-40, upper=80), stats.truncnorm(-50 / 3, 70 / 3, 10, 3)),
]


def beta_of(study, method="form"):
    return float(slabrel.reliability(study, "g", method)["beta"])


@pytest.mark.parametrize(("variable", "reference"), REFERENCES)
@pytest.mark.parametrize("beta", [1, 5, 13])
def test_both_tails(variable, reference, beta):
    high, low = reference.isf(stats.norm.sf(beta)), reference.ppf(stats.norm.sf(beta))
    if reference.dist.name == "truncnorm":  # its inverse is not accurate there, and the bounds are far away
        high = 10 + 3 * beta
    assert beta_of(limit_state(f"{high:.17g} - x", x=variable)) == pytest.approx(beta, abs=1e-3)
    if variable["distribution"] != "exponential" or beta < 6:  # 7 + 1e-38 is 7
        assert beta_of(limit_state(f"x - {low:.17g}", x=variable)) == pytest.approx(beta, abs=1e-3)


def test_truncation_far_in_the_tail():
    exact = stats.norm.isf(stats.norm.sf(12) / stats.norm.sf(10))
    assert beta_of(limit_state("12 - x", x=random("normal", 0, 1, lower=10))) == pytest.approx(exact, abs=1e-4)


def test_tables_agree_with_the_exact_quantiles():
    marginals = tuple(
        marginal(v["distribution"], v["mean"], v["sd"], v.get("lower"), v.get("upper")) for v, _ in REFERENCES
    )
    z = np.linspace(-14, 14, 3001)
    exact = np.array([one.from_normal(z) for one in marginals]).T
    assert Joint(marginals).to_physical(np.repeat(z[:, None], len(marginals), 1)) == pytest.approx(
        exact, rel=1e-5, abs=1e-5
    )


@pytest.mark.parametrize("family", ["normal", "lognormal", "gumbel", "weibull", "gamma"])
@pytest.mark.parametrize("fractile", [0.05, 0.98])
def test_a_characteristic_value_is_its_fractile(family, fractile):
    x = {"distribution": family, "characteristic": 30, "fractile": fractile, "cov": 0.15}
    assert slabrel.reliability(limit_state("x - 30", x=x), "g", "form")["pf"] == pytest.approx(fractile, abs=1e-6)


@given(st.floats(0.05, 0.4), st.floats(0.05, 0.6), st.floats(0.3, 20), st.floats(-0.6, 0.8))
def test_correlated_lognormals_have_their_closed_form(cov_r, cov_s, ratio, pearson):
    study = limit_state("R - S", R=random("lognormal", ratio, ratio * cov_r), S=random("lognormal", 1, cov_s))
    study["correlation"] = [["R", "S", pearson]]
    r, s = np.log1p(cov_r**2), np.log1p(cov_s**2)
    exact = (np.log(ratio) + (s - r) / 2) / np.sqrt(r + s - 2 * np.log1p(pearson * cov_r * cov_s))
    if abs(exact) < 30:
        assert beta_of(study, "sorm") == pytest.approx(exact, abs=1e-3)
        assert beta_of(study, "auto") == pytest.approx(exact, abs=0.02)


def test_samples_have_the_correlation_asked_for():
    study = limit_state("a - b", a=random("gumbel", 5, 2), b=random("weibull", 3, 2)) | {
        "correlation": [["a", "b", -0.6]]
    }
    joint = build_variables(slabrel.load_study(study)).joint
    x = joint.to_physical(np.random.default_rng(0).standard_normal((400_000, 2)))
    assert np.corrcoef(x.T)[0, 1] == pytest.approx(-0.6, abs=0.004)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([["a", "b", 0.9], ["a", "c", 0.9], ["b", "c", -0.5]], "impossible together"),
        ([["a", "d", 0.95]], "choose one between"),
    ],
)
def test_impossible_correlations(pairs, message):
    study = limit_state(
        "a + b + c + d", **{name: random("normal", 1, 1) for name in "abc"}, d=random("lognormal", 1, 2)
    )
    with pytest.raises(slabrel.StudyError, match=message):
        slabrel.load_study(study | {"correlation": pairs})


@pytest.mark.parametrize("seed", range(12))
def test_against_openturns_on_smooth_problems(seed):
    generator = np.random.default_rng(seed)
    families = {
        "normal": ot.Normal,
        "lognormal": lambda m, s: ot.LogNormalMuSigma(m, s, 0).getDistribution(),
        "gumbel": lambda m, s: ot.GumbelMuSigma(m, s).getDistribution(),
        "gamma": lambda m, s: ot.GammaMuSigma(m, s, 0).getDistribution(),
    }
    drawn = {name: (str(generator.choice(list(families))), 1.0, generator.uniform(0.05, 0.15)) for name in "abcde"}
    g = f"{generator.uniform(3.5, 5):.3f} * a * sqrt(b) - c - d^{generator.uniform(1, 1.5):.2f} * e"
    joint = ot.JointDistribution([families[family](mean, sd) for family, mean, sd in drawn.values()])
    margin = ot.CompositeRandomVector(ot.SymbolicFunction(list(drawn), [g]), ot.RandomVector(joint))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    theirs = ot.SORM(solver, ot.ThresholdEvent(margin, ot.Less(), 0.0))
    theirs.run()
    expected = theirs.getResult()
    ours = slabrel.reliability(limit_state(g, **{name: random(*v) for name, v in drawn.items()}), "g", "sorm")
    assert ours["beta_form"] == pytest.approx(expected.getHasoferReliabilityIndex(), abs=1e-3)
    assert ours["beta"] == pytest.approx(expected.getGeneralisedReliabilityIndexBreitung(), abs=3e-3)
    assert ours["beta_hohenbichler"] == pytest.approx(expected.getGeneralisedReliabilityIndexHohenbichler(), abs=3e-3)
    assert ours["beta_tvedt"] == pytest.approx(expected.getGeneralisedReliabilityIndexTvedt(), abs=3e-3)

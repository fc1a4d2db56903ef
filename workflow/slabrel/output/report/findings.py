"""The sections of a report that hold results. Each analysis has one, which is left out if it did not run."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from slabrel.model.variables.joint import build_variables
from slabrel.output.parts import Section, Table, columns
from slabrel.output.report.words import key_words, plain
from slabrel.output.report.work import work_section
from slabrel.output.terminal import given_away, proved, years
from slabrel.output.values import FRACTILE, Results, number, rows, values, word
from slabrel.output.verdict import rated
from slabrel.probability.distributions import Marginal
from slabrel.study.analysis import ULTIMATE
from slabrel.study.schema import Study

Summary = Mapping[str, Any]
Sections = Iterator[Section]
B = ".2f"  # the format of an index


def findings(study: Study, results: Results, summary: Summary) -> Sections:
    for part in (_bracket, _curve, _checks, _limit_states, _profile, _evidence, _proof, _decision):
        yield from part(study, results, summary)


def _bracket(study: Study, results: Results, summary: Summary) -> Sections:
    if "capacity" not in results:
        return
    result, criterion = results["capacity"], study.analysis.criterion
    text = [
        f"At the means, the load factor at collapse lies between {float(result['lower_exact']):.4g} and "
        f"{float(result['upper']):.4g}: a gap of {float(result['gap']):.1%}, on {result.sizes['triangle']} "
        "triangles. The "
        f"lower bound's residuals are {float(result['equilibrium_residual']):.0e} in equilibrium and "
        f"{float(result['yield_residual']):.0e} in yield, relative to the typical capacity."
    ]
    if result["yield_line"] < result["upper_elements"]:
        text.append("The upper bound is that of a yield-line pattern.")
    if criterion != "exact":
        text.append(
            f"The reliability analysis uses a polygon of {criterion} facets, whose lower bound is "
            f"{float(result['lower']):.4g}: {float(result['polygon_cost']):.1%} below the exact criterion's."
        )
    text += given_away(summary["collapse"])
    if "critical_position" in summary:
        text.append(f"Critical at the means: {summary['critical_position']}.")
    names = {"lower": "Lower bound, as analysed", "lower_exact": "Lower bound, exact criterion"}
    names["upper_elements"] = "Upper bound, finite elements"
    bounds = [[name, number(result, key)] for key, name in names.items()]
    for name, row in rows(result, "pattern"):
        bounds.append([f"Upper bound, {name.replace('_', ' ')}", number(row, "pattern_factor")])
    table = Table("bounds", "Load factor at collapse, at the means", columns("Bound | Load factor=.4g"), bounds)
    yield Section("Collapse load", text, [table], ["positions", "moments", "mechanism"])
    yield work_section(result)


def _curve(study: Study, results: Results, summary: Summary) -> Sections:
    if "curve" not in summary:
        return
    names = {"beta_simple": "Simple model", "beta_zero_order": "Zero order", "beta_first_order": "First order"}
    names |= {
        "beta_direct_form": "Direct FORM",
        "beta_direct_sorm": "Direct SORM",
        "beta_direct_system": "Beta, all mechanisms",
    }
    names |= {"beta_safe": "beta_safe", "beta_upper": "Upper bound", "beta_survived": "Given survival"}
    points = [[point["load_factor"], *map(point.get, names)] for point in summary["curve"]]
    tables = [Table("curve", "Beta against load", {"Load factor": "g"} | dict.fromkeys(names.values(), B), points)]
    text = ["The direct analysis works on the lower bound, for collapse alone. The other models check it."]
    text += ["FORM and SORM are the first- and second-order reliability methods, which see one mechanism each."]
    text += ["Only the last column counts what the slab has survived."] * ("survival" in results)
    if summary.get("permitted_load_factor_upper"):
        text.append(
            f"On the upper bound, collapse would meet the target at {summary['permitted_load_factor_upper']:.4g}. "
            "That errs on the unsafe side."
        )
    if sampled := summary.get("sampling"):
        header = columns("Load factor=.4g | Beta=.2f | 95 %: from=.2f | to=.2f | cov of pf=.1% | Method")
        tables.append(Table("sampling", "Sampling on the finite-element model", header, [list(sampled.values())]))
    level, patterns = rows(results["patterns"], "load_factor")[0]
    if "mode_beta" in patterns:
        modes = [
            [f"{count}. {name.replace('_', ' ')}", float(row["mode_beta"]), *row["mode_correlation"].values.tolist()]
            for count, (name, row) in enumerate(rows(patterns, "mode"), 1)
        ]
        header = columns("Pattern | Beta=.2f") | {f"r with {count}": B for count in range(1, len(modes) + 1)}
        caption = f"Each yield-line pattern alone at load factor {level:g}, uncalibrated"
        tables.append(Table("patterns", f"{caption}. In series: beta = {float(patterns['beta']):.2f}", header, modes))
    yield Section("Reliability against load", text, tables, ["beta", "models", "field_*"])


def _checks(study: Study, results: Results, summary: Summary) -> Sections:
    if "effectivity" not in results:
        return
    table = []
    for level, zero in rows(results["effectivity"], "load_factor"):
        first = results["taylor"].sel(load_factor=level)
        nu, pattern = number(zero, "nu"), word(zero, "calibrated_pattern").replace("_", " ")
        state = "failed" if not nu else "interpolated" if number(zero, "interpolated") else "converged"
        table.append([level, pattern, nu, number(zero, "solves"), state, number(first, "k_r"), number(first, "shift")])
    header = columns("Load factor=g | Pattern | nu=.4f | Solves=d | Iteration | k_r=.4f | Shift, sd=.2f")
    text = (
        "The effectivity factor nu scales a yield-line pattern to the finite-element model. The Taylor check lets nu "
        "vary linearly: the nearer k_r is to 1, and the less the design point shifts, the better a constant nu holds."
    )
    tables = [Table("effectivity", "Effectivity factor", header, table)]
    yield Section("Convergence and Taylor check", [text], tables, ["convergence"])


def _limit_states(study: Study, results: Results, summary: Summary) -> Sections:
    states, table, tables = rated(results), [], []
    for count, (name, row) in enumerate(states.items(), 1):
        numbers = (number(row, key) for key in ("beta", "beta_safe", "beta_low", "beta_high", "beta_form", "pf"))
        table.append([name, study.target(name), *numbers, word(row, "method"), word(row, "place").partition(": ")[2]])
        if "alpha" in row and name != ULTIMATE:
            keys = "alpha", "design_point", "elasticity_mean", "elasticity_sd"
            own = [[v, *values(one, *keys).values()] for v, one in rows(row[list(keys)], "variable") if "[" not in v]
            own = sorted((line for line in own if abs(line[1] or 0) > 0.005), key=lambda line: -abs(line[1] or 0))
            header = columns("Variable | alpha=.3f | Design value=.5g | Elasticity to mean=.3f | to sd=.3f")
            tables.append(Table(f"design_point_{count}", f"Design point of {name}", header, own))
    solved = [list(item.values()) for item in summary.get("solve_for", [])]
    header = columns("Parameter | Limit state | Value=.5g | Beta=.2f")
    tables.append(Table("solve_for", "Values that meet the target", header, solved))
    if states:
        header = columns(
            "Limit state | Target=.3g | Beta=.2f | beta_safe=.2f | 95 %: from=.2f | to=.2f | FORM=.2f | pf=.1e"
        )
        tables.insert(0, Table("limit_states", "Under the loads as given", header | columns("Method | Where"), table))
        survived = "Beta allows for what was survived. A slab's FORM index and design point do not."
        text = [*_proved(study, summary), *[survived] * bool(study.evidence.survived)]
        yield Section(
            "Limit states", text, tables, figures=["governing_*", "sensitivities", "sensitivities_*", "sweep_*"]
        )


def _proved(study: Study, summary: Summary) -> Iterator[str]:
    """What beta_safe rests on."""
    if (collapse := summary.get("rating", {}).get("collapse", {})).get("safe_states") is None:
        return
    yield (
        f"For collapse, {proved(collapse)}. A mechanism that has not been found would make beta too high, but not "
        "beta_safe. Each safe state is a verified field of moments, and by the lower-bound theorem any mixture of them "
        "is safe too. Every state outside those mixtures counts as failed, with an allowance for the error of sampling."
    )
    rests = ["the distributions given", "ductile bending"]
    rests += ["the search for the worst traffic"] * bool(study.loads.every_traffic)
    rests += ["the known mechanisms of the loads survived"] * bool(study.evidence.survived)
    yield f"So beta_safe rests only on {', '.join(rests[:-1])} and {rests[-1]}."


def _profile(study: Study, results: Results, summary: Summary) -> Sections:
    if not (profile := summary.get("profile")):
        return
    states, late, text = profile["limit_states"], profile["indicative_after"], []
    for name, own in states.items():
        target, when = own["target_beta"], own["crossing_time"]
        if target is not None and when is None:
            text.append(f"{name} does not fall below its target of {target:.3g} at any time with a result.")
        elif target is not None:
            how = "is already below" if when == profile["time"][0] else "falls below"
            doubt = ", which is indicative" * (when > late)
            text.append(f"{name} {how} its target of {target:.3g} at t = {when:.0f}{doubt}.")
    loads = profile.get("permitted_load_factor", [None] * len(profile["time"]))
    table = [
        [t, *(own["beta"][i] for own in states.values()), loads[i], "indicative" * (t > late)]
        for i, t in enumerate(profile["time"])
    ]
    header = {"Time t": "g"} | dict.fromkeys(states, B) | columns("Permitted load factor=.3f | Forecast type")
    caption = f"Beta for the {years(profile['reference_period'])} from each time"
    figures = ["corrosion_*", "profile", "profile_*", "later_*"]
    yield Section("Reliability against time", text, [Table("profile", caption, header, table)], figures)


def _evidence(study: Study, results: Results, summary: Summary) -> Sections:
    if "evidence" not in summary:
        return

    def described(value: Marginal | float | None) -> list[float | None]:
        if isinstance(value, Marginal):
            return [*value.moments(), float(value.from_normal(np.array([-FRACTILE]))[0])]
        return [value, None, None]

    updates = [
        [key_words(u.key[1:]), u.variable, *described(u.prior)[:2], *described(u.posterior), "; ".join(u.facts)]
        for u in build_variables(study).updates
    ]
    header = columns("Evidence | Variable | Prior mean=.4g | Prior sd=.3g | Mean=.4g | sd=.3g")
    header |= columns("5 % value=.4g | Data")
    names = list(summary["evidence"]["all"])
    labels = {"none": "none", "all": "all together"}
    indices = [
        [labels.get(key, plain(f"{key} alone")), *map(own.get, names)] for key, own in summary["evidence"].items()
    ]
    tables = [Table("updates", "Updated variables", header, updates)]
    tables.append(Table("evidence", "Beta before and after", {"Evidence used": ""} | dict.fromkeys(names, B), indices))
    text = ["Evidence for a variable that has no prior is part of every row."]
    yield Section("Evidence", text, tables, ["distributions", "trend_*"])


def _proof(study: Study, results: Results, summary: Summary) -> Sections:
    if not (proof := summary.get("proof")):
        return
    text = ["A test load is a factor on the variable loads at their means, applied in every position that governs."]
    if load := proof["needed_test_load"]:
        risk = proof["needed_test_risk"]
        text.append(f"The target needs a test at {load:.3g}, which fails with probability {risk:.1e}.")
    elif load == 0:
        text.append("The target is met without a test.")
    header = columns("Test load=g | Beta afterwards=.2f | Risk in the test=.1e | Permitted load factor afterwards=.3f")
    table = Table("proof", "One test today", header, [list(point.values()) for point in proof["curve"]])
    yield Section("Proof loading", text, [table], ["proof"])


def _decision(study: Study, results: Results, summary: Summary) -> Sections:
    if not (study.decision and "decision" in summary):
        return
    table = []
    for level in summary["decision"]:
        for name, own in level["actions"].items():
            notes = ["cheapest"] * (name == level["best"]) + ["misses the target"] * (not own["meets_target"])
            if name == level["best_safe"] and study.target() is not None:
                notes.append("cheapest safe action, at the amount for the target")
            keys = "amount", "action_beta", "expected_cost", "safe_amount", "safe_expected_cost"
            table.append([level["load_factor"], name, *map(own.get, keys), ", ".join(notes)])
    header = columns("Load factor=g | Action | Amount=.4g | Beta=.2f | Expected cost=.1f")
    header |= columns("Amount for the target=.4g | Its cost=.1f | Note")
    text = [f"The amount is the value of {study.decision.strengthening.variable}, or the beta of the new structure."]
    yield Section("Decision", text, [Table("decision", "Works plus risk", header, table)], ["costs"])

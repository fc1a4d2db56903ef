"""Priors and posteriors, trends, proof tests and costs."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from slabrel.model.variables.joint import build_variables
from slabrel.model.variables.measurements import Update
from slabrel.output.figures.canvas import (
    BETA,
    BLUE,
    COLOURS,
    ORANGE,
    RED,
    WIDTH,
    Drawing,
    Drawings,
    band,
    chart,
    logarithmic,
    mark_target,
)
from slabrel.output.values import Results, number, rows
from slabrel.probability.distributions import Marginal
from slabrel.study.schema import Study

MAX_PANELS = 12


def evidence(study: Study, results: Results) -> Drawings:
    updates = build_variables(study).updates
    if random := [update for update in updates if isinstance(update.posterior, Marginal)][:MAX_PANELS]:
        yield _distributions(random)
    for count, update in enumerate((update for update in updates if update.times is not None), 1):
        yield _trend(f"trend_{count}", study, update)
    if "proof" in results and "test_risk" in results["proof"]:
        yield _proof(results["proof"])
    if "decision" in results and "expected_cost" in results["decision"]:
        yield _costs(results["decision"])


def _distributions(updates: list[Update]) -> Drawing:
    columns = min(len(updates), 3)
    lines = -(-len(updates) // columns)
    figure, z = Figure(figsize=(WIDTH, 0.6 + 2.3 * lines)), np.linspace(-3, 3, 241)
    for count, update in enumerate(updates, 1):
        axes = figure.add_subplot(lines, columns, count)
        for marginal, label, colour in ((update.prior, "Prior", ORANGE), (update.posterior, "Posterior", BLUE)):
            if isinstance(marginal, Marginal):
                x = marginal.from_normal(z)
                axes.plot(
                    x,
                    np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / np.maximum(np.gradient(x, z), 1e-300),
                    color=colour,
                    label=label,
                )
        if len(update.data):
            axes.plot(update.data, 0 * update.data, "k|", markersize=12, label="Measured")
        axes.set(xlabel=update.variable, ylabel="Density", yticks=[])
    unique = {text: mark for axes in figure.axes for mark, text in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(unique.values(), unique.keys(), loc="outside lower center", ncols=3)
    return Drawing("distributions", "Each variable before and after its evidence, at the present time.", figure)


def _trend(name: str, study: Study, update: Update) -> Drawing:
    assert study.life and update.times is not None
    times = np.linspace(update.times.min(), max(*study.life.times, study.life.age, update.times.max()), 12)
    marginals = (build_variables(study.at_time(t)).random[update.variable] for t in times)
    figure, axes = chart("Years since it was built", update.variable, 3.2)
    band(axes, times, np.array([m.from_normal(np.array([-1.645, 0, 1.645])) for m in marginals]), BLUE, "Predicted")
    axes.plot(update.times, update.data, "ko", label="Annual maximum")
    axes.legend()
    return Drawing(name, f"The trend of {update.variable}: its median, and its 5 % and 95 % quantiles.", figure)


def _proof(result: xr.Dataset) -> Drawing:
    figure = Figure(figsize=(WIDTH, 3.4))
    left, right = figure.subplots(1, 2, sharex=True)
    left.plot(result["test_load"], result["beta"], "o-", label="After the test")
    if (prior := number(result, "beta_untested")) is not None:
        left.axhline(prior, color=ORANGE, linestyle="--", label=f"Untested, {prior:.2f}")
    mark_target(left, number(result, "target_beta"))
    logarithmic(right)
    right.plot(result["test_load"], result["test_risk"].clip(1e-30), "o-")
    for axes, label in ((left, BETA), (right, "Probability of failure in the test")):
        if needed := number(result, "needed_test_load"):
            axes.axvline(needed, color=RED, linewidth=1, label=f"Test needed, {needed:.3g}")
        axes.set(xlabel="Load factor of the test", ylabel=label)
        axes.grid(True)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return Drawing("proof", "What a proof test today would give, in place of the loads survived so far.", figure)


def _costs(result: xr.Dataset) -> Drawing:
    figure, axes = chart("Load factor", "Expected cost")
    levels = result["load_factor"].values
    for (name, row), colour in zip(rows(result, "action"), COLOURS, strict=False):
        axes.plot(levels, row["expected_cost"], "o-", color=colour, label=name.capitalize())
        axes.plot(levels, row["safe_expected_cost"], "--", color=colour, linewidth=1)
    costs = result["expected_cost"].transpose("load_factor", ...).values
    misses = result["meets_target"].transpose("load_factor", ...).values == 0
    axes.plot(levels[np.nonzero(misses)[0]], costs[misses], "x", color=RED, markersize=9, label="Misses the target")
    axes.plot(levels, result["expected_cost"].min("action"), "ko", fillstyle="none", markersize=13, label="Cheapest")
    top = 1.6 * float(result["expected_cost"].sel(action="replace").max())
    axes.set_ylim(-0.04 * top, top or 1)
    figure.legend(loc="outside lower center", ncols=5)
    caption = "Works plus risk, for each action at its cheapest. Dashed: at its cheapest that meets the target."
    return Drawing("costs", caption, figure)

"""Corrosion and reliability against time."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slabrel.arrays import Array
from slabrel.model.building import build_slab
from slabrel.model.resistance.bars import Bars
from slabrel.model.variables.joint import build_variables
from slabrel.output.figures.canvas import BETA, BLUE, COLOURS, RED, WIDTH, Drawing, Drawings, band, chart, logarithmic
from slabrel.output.terminal import years
from slabrel.output.values import Results, by_variable, rows
from slabrel.study.analysis import ULTIMATE
from slabrel.study.schema import Study

TIME = "Years since the bridge was built"
SAMPLES = 20_000
MAX_LAYERS = 4


def ageing(study: Study, results: Results) -> Drawings:
    if "profile" not in results or study.life is None:
        return
    profile = results["profile"]
    yield _indices(study, profile)
    yield _probabilities(study, profile)
    if "permitted_load_factor" in profile:
        figure, axes = chart(TIME, "Permitted load factor", 3)
        axes.plot(profile["time"], profile["permitted_load_factor"], "o-")
        _mark_forecast(study, axes)
        yield Drawing("profile_load", "The load at which the ultimate limit states meet their target.", figure)
    if "alpha" in profile:
        yield _sensitivities(profile)
    if study.slab:
        slab = build_slab(study)
        layers = {bars.inputs["remaining"]: bars for bars in reversed(slab.bars) if "remaining" in bars.inputs}
        for count, bars in enumerate(list(layers.values())[::-1][:MAX_LAYERS], 1):
            yield _corrosion(f"corrosion_{count}", study, bars, slab.name_of(bars))


def _mark_forecast(study: Study, axes: Axes) -> None:
    assert study.life
    first, last = study.life.times[0], study.life.times[-1]
    if study.life.indicative_after < last:
        axes.axvspan(max(study.life.indicative_after, first), last, color="#f0f0f0", zorder=0, label="Indicative")
    axes.set_xlabel(TIME)
    axes.grid(True)


def _pair(height: float) -> tuple[Figure, Array]:
    figure = Figure(figsize=(WIDTH, height))
    return figure, figure.subplots(1, 2)


def _indices(study: Study, profile: xr.Dataset) -> Drawing:
    figure, (left, right) = _pair(4)
    for name, row in rows(profile, "limit_state"):
        (line,) = left.plot(row["time"], row["beta"], "o-", markersize=3, label=name.replace("_", " "))
        right.plot(row["time"], row["beta_normalised"], "o-", markersize=3)
        if np.isfinite(row["targets"]):
            left.axhline(float(row["targets"]), color=line.get_color(), linestyle=":", linewidth=1.2)
    for axes, label in ((left, BETA), (right, f"β over β at t = {float(profile['time'][0]):g}")):
        axes.set_ylabel(label)
        _mark_forecast(study, axes)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=6)
    caption = (
        f"Beta for a reference period of {years(study.analysis.reference_period)} at each time, with the targets "
        "dotted. The shaded forecast lies more than 15 years past the last inspection, and is only indicative."
    )
    return Drawing("profile", caption, figure)


def _probabilities(study: Study, profile: xr.Dataset) -> Drawing:
    figure, (left, right) = _pair(3.6)
    right.sharey(left)
    logarithmic(left)
    logarithmic(right)
    for name, row in rows(profile, "limit_state"):
        (line,) = left.plot(row["time"], row["pf"].clip(1e-30), label=name.replace("_", " "))
        bounds = (row[f"cumulative_pf_{end}"].clip(1e-30) for end in ("low", "high"))
        right.fill_between(row["time"], *bounds, color=line.get_color(), alpha=0.4)
    left.set(title="In one reference period", ylabel="Probability of failure")
    right.set(title="Cumulative, as bounds")
    for axes in (left, right):
        _mark_forecast(study, axes)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=6)
    caption = "The cumulative probability lies between that of the worst period and that of independent periods."
    return Drawing("profile_pf", caption, figure)


def _sensitivities(profile: xr.Dataset) -> Drawing:
    states = [(name, row) for name, row in rows(profile, "limit_state") if name != ULTIMATE][:4]
    figure = Figure(figsize=(WIDTH, 0.5 + 2.3 * len(states)))
    times = np.unique(profile["time"].values[[0, profile.sizes["time"] // 2, -1]])
    for axes, (name, row) in zip(figure.subplots(len(states), squeeze=False).flat, states, strict=True):
        alphas = [by_variable(row["alpha"].sel(time=t)) for t in times]
        sizes = {variable: max(abs(own.get(variable, 0)) for own in alphas) for alpha in alphas for variable in alpha}
        names = sorted(sizes, key=lambda variable: -sizes[variable])[:9]
        for index, (t, alpha) in enumerate(zip(times, alphas, strict=True)):
            places = np.arange(len(names)) + 0.27 * (index - 1)
            axes.bar(places, [alpha.get(n, 0) for n in names], 0.27, color=COLOURS[index], label=f"t = {t:g}")
        axes.set_xticks(range(len(names)), names, rotation=15)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(title=name.replace("_", " "), ylabel="alpha")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return Drawing("profile_sensitivities", "Sensitivities of the nearest mode at three times.", figure)


def _corrosion(name: str, study: Study, bars: Bars, label: str) -> Drawing:
    assert study.life
    times, chloride = np.linspace(0, study.life.times[-1], 31), "chloride" in bars.exposure
    used = [*bars.inputs.values(), *bars.exposure.values()]
    series: dict[str, list[Array]] = {"steel": [], "chloride": [], "critical": []}
    for t in times:
        variables = build_variables(study.at_time(t)).needed_by(used)
        u = np.random.default_rng(0).standard_normal((SAMPLES, len(variables.names)))
        values = variables.at(variables.joint.to_physical(u))
        state = bars.state(values) | {key: expression(values) for key, expression in bars.exposure.items()}
        state["steel"] = state.get("area", 100 * state["remaining"])
        for key, found in series.items():
            found.append(np.quantile(state.get(key, 0), [0.05, 0.5, 0.95]))
    figure = Figure(figsize=(WIDTH, 3.4))
    panels = figure.subplots(1, 1 + chloride, squeeze=False)[0]
    if chloride:
        band(panels[0], times, np.array(series["chloride"]), BLUE, "At the bar")
        band(panels[0], times, np.array(series["critical"]), RED, "Critical")
        panels[0].set(ylabel="Chloride content")
        panels[0].legend()
    band(panels[-1], times, np.array(series["steel"]), BLUE, "Steel")
    panels[-1].set(ylabel="Steel area (mm2/m)" if "area" in state else "Steel left (%)")
    for axes in panels:
        _mark_forecast(study, axes)
    caption = f"Corrosion of {label}: medians, and bands from the 5 % to the 95 % quantile."
    if "initiation" in state:
        starts = np.quantile(state["initiation"], [0.05, 0.5, 0.95], method="nearest")
        caption += f" These quantiles of the initiation time are {', '.join(f'{t:.0f}' for t in starts)} years."
    return Drawing(name, caption, figure)

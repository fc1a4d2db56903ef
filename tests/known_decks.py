"""Decks from a seed whose beta is known: by crude Monte Carlo on the statics of beams and rigid bodies.

Nothing here uses the product. Each mode is sized to a beta of its own on a pilot sample, so the modes compete, and the
one with the least scatter is the one that the median points to.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats

PILOT, BATCH = 60_000, 50_000  # samples
ERROR = 0.008  # the standard error of beta at which sampling stops
WHEEL = 0.1  # m along a beam
STRONG = 5000  # kNm/m, which no load here comes near


def draw(variable, rng, count):
    if variable["distribution"] == "uniform":
        return rng.uniform(variable["lower"], variable["upper"], count)
    mean, cov = variable["mean"], variable["cov"]
    if variable["distribution"] == "gumbel":
        return mean * (1 - cov * 6**0.5 / np.pi * (np.log(rng.standard_exponential(count)) + np.euler_gamma))
    u, sigma = rng.standard_normal(count), np.log1p(cov**2) ** 0.5
    return mean * (1 + cov * u if variable["distribution"] == "normal" else np.exp(sigma * u - sigma**2 / 2))


@dataclass
class KnownDeck:
    """`fails` maps samples of the study's variables, by name, to whether the deck collapses."""

    seed: int
    kind: str
    study: dict
    fails: Callable

    def sample(self, rng, count):
        return {name: draw(variable, rng, count) for name, variable in self.study["variables"].items()}

    @cached_property
    def beta(self):
        rng, failures, count = np.random.default_rng([self.seed, 1]), 0, 0
        while count < 200 * BATCH:
            failures, count = failures + self.fails(self.sample(rng, BATCH)).sum(), count + BATCH
            beta = stats.norm.isf(failures / count)
            if failures**0.5 / count < ERROR * stats.norm.pdf(beta):
                return float(beta)
        raise ValueError(f"seed {self.seed}: {failures} failures in {count} samples")


class Design:
    """Random variables, and the pilot sample `x` on which they are sized."""

    def __init__(self, seed):
        self.rng, self.variables, self.x = np.random.default_rng([seed, 0]), {}, {}

    def between(self, low, high):
        return round(self.rng.uniform(low, high), 2)

    def _add(self, name, mean, **covs):
        kind = str(self.rng.choice(list(covs)))
        cov = self.between(*covs[kind])
        bounds = {"lower": mean * (1 - 3**0.5 * cov), "upper": mean * (1 + 3**0.5 * cov)}
        self.variables[name] = {"distribution": kind} | (bounds if kind == "uniform" else {"mean": mean, "cov": cov})
        self.x[name] = draw(self.variables[name], self.rng, PILOT)

    def weight(self, name, mean):
        self._add(name, mean, normal=(0.08, 0.12), lognormal=(0.08, 0.15))

    def load(self, name, mean):
        self._add(name, mean, normal=(0.1, 0.16), lognormal=(0.1, 0.4), gumbel=(0.1, 0.3), uniform=(0.3, 0.57))

    def capacity(self, name, mean=1.0):
        self._add(name, mean, normal=(0.1, 0.13), lognormal=(0.1, 0.2), uniform=(0.25, 0.35))

    def scale(self, name, factor):
        own = self.variables[name]
        own |= {key: float(own[key] * factor) for key in ("mean", "lower", "upper") if key in own}
        self.x[name] = self.x[name] * factor

    def chance(self, low=2.45, high=3.2):
        return stats.norm.sf(self.rng.uniform(low, high))

    def resist(self, name, need, *betas):
        """Scales a variable so that it seldom falls short of what is needed."""
        self.scale(name, np.quantile(need / self.x[name], 1 - self.chance(*betas)))

    def fill(self, name, room):
        """Scales a load so that it seldom exceeds the room for it; but to no less than a twentieth."""
        self.scale(name, max(np.quantile(room / self.x[name], self.chance()), 0.05))


def box(x0, x1, y0=0, y1=1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def section(bottom, top, across=100):
    moments = {"bottom_x": bottom, "top_x": top, "bottom_y": across, "top_y": across}
    layers = {name: {"face": name[:-2], "angle": 90 * (name[-1] == "y"), "moment": m} for name, m in moments.items()}
    return {"layers": layers}


def strip(supports, pieces, loads, holds_down=True):
    """A beam 1 m wide under its weight `g`. Each piece is its two ends, and its sagging and hogging capacity."""
    start, end = pieces[0][0], pieces[-1][1]
    edge = {x: "free" if x not in supports else "simple" if holds_down else "bearing" for x in (start, end)}
    slab = {
        "outline": box(start, end),
        "edges": ["free", edge[end], "free", edge[start]],
        "supports": [{"line": [[x, 0], [x, 1]], "holds_down": holds_down} for x in supports if x not in edge],
        "section": section(*pieces[0][2:]),
        "zones": {f"piece_{i}": {"polygon": box(*p[:2]), "section": section(*p[2:])} for i, p in enumerate(pieces)},
    }
    analysis = {"facets": "exact", "mesh_size": 0.8}
    return {"slab": slab, "loads": {"permanent": [{"pressure": "g"}]} | loads, "analysis": analysis}


def on_pads(length, breadth, pads, loads):
    """A rigid deck under its weight `g`. A pad lets it turn, so it tips about the lines between their centres."""
    supports = [{"at": at, "size": [0.4, 0.4], "holds_down": False} for at in pads]
    slab = {"outline": box(0, length, 0, breadth), "supports": supports, "section": section(STRONG, STRONG, STRONG)}
    analysis = {"facets": "exact", "mesh_size": 10}
    return {"slab": slab, "loads": {"permanent": [{"pressure": "g"}]} | loads, "analysis": analysis}


def sagging(span, w, left, right):
    """The greatest moment in a span under a uniform load, with these hogging moments at its ends."""
    shear = w * span / 2 + (left - right) / span
    at = np.clip(shear / w, 0, span)
    return at * (shear - w * at / 2) - left


def continuous(d):
    """Two or three spans. The top steel `t` of a pier ends `cut` from it, so a span can lift its neighbour."""
    spans, cut = [d.between(6, 10) for _ in range(d.rng.integers(2, 4))], d.between(1, 1.8)
    ends, last = np.cumsum([0, *spans]).round(2).tolist(), len(spans) - 1
    d.weight("g", d.between(2, 6))
    for i in range(last + 1):
        d.load(f"q{i}", d.between(5, 20))
        d.capacity(f"m{i}")
    for i in range(last):
        d.capacity(f"t{i}", d.between(80, 160))
    d.capacity("f", 160)  # the top steel between the piers
    hogging = [0, *(d.x[f"t{i}"] for i in range(last)), 0]
    for i, span in enumerate(spans):
        need = sagging(span, d.x["g"] + d.x[f"q{i}"], *hogging[i : i + 2])
        d.resist(f"m{i}", np.maximum(need, 20), 2.8, 3.4)

    def pier(x, i, top):
        """The least and the greatest hogging moment that end span i allows."""
        span, w = spans[i], x["g"] + x[f"q{i}"]
        least = w * span**2 / 2 - span * np.sqrt(2 * w * x[f"m{i}"])
        return least, np.minimum(x[top], x["f"] * span / (span - cut) + w * cut * span / 2)

    def fails(x):
        """Whether no moments over the piers keep the whole beam within its limits."""
        (low_1, high_1), (low_2, high_2) = pier(x, 0, "t0"), pier(x, last, f"t{last - 1}")
        if last == 1:
            return np.maximum(low_1, low_2) > np.minimum(high_1, high_2)
        # The middle span sags least where both ends hog as much, and as equally, as the ends of the top steel allow.
        span, w = spans[1], x["g"] + x["q1"]
        r, equal = cut / span, x["f"] + w * cut * (span - cut) / 2

        def greatest(high, other):
            return np.minimum(high, np.minimum((equal - r * other) / (1 - r), (equal - (1 - r) * other) / r))

        first = np.maximum(low_1, greatest(high_1, np.clip(equal, low_2, high_2)))
        second = greatest(high_2, first)
        return (low_1 > high_1) | (low_2 > second + 1e-9) | (sagging(span, w, first, second) > x["m1"])

    allowed = fails(d.x).mean() + d.chance(2.5, 3.3)  # the share that lifting adds
    for step in 2 ** (2.0 ** -np.arange(-1, 7)):
        d.scale("f", step if fails(d.x).mean() > allowed else 1 / step)
    pieces = []
    for i in range(last + 1):
        a, b = ends[i] + cut * (i > 0), ends[i + 1] - cut * (i < last)
        parts = (ends[i], a, f"t{i - 1}"), (a, b, "f"), (b, ends[i + 1], f"t{i}")
        pieces += [(x0, x1, f"m{i}", top) for x0, x1, top in parts if x1 > x0]
    variable = [{"pressure": f"q{i}", "polygon": box(*ends[i : i + 2])} for i in range(last + 1)]
    return strip(ends, pieces, {"variable": variable}), fails


def overhangs(d):
    """A span with an overhang at each end, which tips unless its supports hold it down."""
    span, arms, holds_down = d.between(5, 8), [d.between(2, 3.5), d.between(2, 3.5)], bool(d.rng.random() < 0.35)
    d.weight("g", d.between(3, 6))
    for name in ("q", "p0", "p1"):
        d.load(name, d.between(4, 12))

    def roots(x):
        return [(x["g"] + x[f"p{i}"]) * arm**2 / 2 for i, arm in enumerate(arms)]

    def steadying(x, i):
        """The moment about support i of all but its own overhang."""
        far = arms[1 - i]
        return (x["g"] + x["q"]) * span**2 / 2 + (x["g"] + x[f"p{1 - i}"]) * far * (span + far / 2)

    def needs(x):
        left, right = roots(x)
        return {"m": sagging(span, x["g"] + x["q"], left, right), "t0": left, "t1": right}

    def fails(x):
        tips = [root > steadying(x, i) for i, root in enumerate(roots(x)) if not holds_down]
        return np.any([*tips, *(need > x[name] for name, need in needs(x).items())], axis=0)

    if not holds_down:
        i = int(np.argmax(arms))
        d.fill(f"p{i}", 2 * steadying(d.x, i) / arms[i] ** 2 - d.x["g"])
    for name, need in needs(d.x).items():
        d.capacity(name)
        d.resist(name, np.maximum(need, 10), 2.6, 3.4)
    # Hogging in the span is greatest at a support, where the overhang's own steel is no stronger than the span's.
    places = {"p0": (-arms[0], 0), "q": (0, span), "p1": (span, span + arms[1])}
    pieces = [(*ends, "m", top) for ends, top in zip(places.values(), ("t0", "t0 + t1", "t1"), strict=True)]
    variable = [{"pressure": name, "polygon": box(*ends)} for name, ends in places.items()]
    return strip([0, span], pieces, {"variable": variable}, holds_down), fails


def pads(d):
    """Four pads in an irregular ring, with a force outside two or three of its sides."""
    length, breadth = d.between(8, 11), d.between(7, 9)
    corners = np.array(box(0, length, 0, breadth))
    centres = (corners + np.sign(corners.mean(axis=0) - corners) * d.rng.uniform(1.8, 2.6, (4, 2))).round(2)
    middles = np.array(
        [[length / 2, 0.5], [length - 0.5, breadth / 2], [length / 2, breadth - 0.5], [0.5, breadth / 2]]
    )
    along = np.roll(centres, -1, axis=0) - centres
    outward = along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]
    sides = d.rng.permutation(4)[: d.rng.integers(2, 4)]
    places = {f"F{i}": (middles[i] + d.rng.uniform(-1.5, 1.5) * np.eye(2)[i % 2]).round(2) for i in sides}
    levers = {name: ((at - centres) * outward).sum(axis=1) for name, at in places.items()}
    levers["g"] = length * breadth * ((corners.mean(axis=0) - centres) * outward).sum(axis=1)
    d.weight("g", d.between(3, 6))
    for name in places:
        d.load(name, 50)

    def overturning(x):
        return np.transpose(list(levers.values())) @ [x[name] for name in levers]

    for i in sides:  # each steadies the other sides, so the last is the likeliest to tip
        d.fill(f"F{i}", d.x[f"F{i}"] - overturning(d.x)[i] / levers[f"F{i}"][i])
    variable = [{"force": name, "at": at.tolist(), "size": [0.8, 0.8]} for name, at in places.items()]
    study = on_pads(length, breadth, centres.tolist(), {"variable": variable})
    return study, lambda x: (overturning(x) > 0).any(axis=0)


def pads_under_traffic(d):
    """It tips sideways with one lane at the kerb, pressure only outside the pads, and the other lane empty.

    The pads are so near the ends that any traffic which could tip it lengthwise tips it sideways first.
    """
    length, breadth, arms = d.between(8, 11), d.between(7.5, 8.8), [d.between(2.4, 2.8), d.between(2.2, 2.4)]
    d.weight("g", 5)

    def steadying(x, i):
        return x["g"] * length * breadth * (breadth / 2 - arms[i])

    def weight_needed(i):
        return overturning(d.x, i) / steadying({"g": 1}, i)

    def lane(i, vehicle, pressure):
        return vehicle * (arms[i] - 1.5) + pressure * length * arms[i] ** 2 / 2

    if d.rng.random() < 0.5:  # Load Model 1, and a fixed load along the edge with the shorter arm
        d.load("s", 1)
        d.load("p", d.between(2, 8))
        line, edge = [[0, breadth / 2], [1, breadth / 2]], box(0, length, breadth - 0.5, breadth)
        traffic, more = {"load_model_1": {"line": line, "width": breadth}, "static_factor": "s"}, {}
        loads = {"traffic": traffic, "variable": [{"pressure": "p", "polygon": edge}]}
        levers = 0.5 * length * np.array([arms[0] + 0.25 - breadth, arms[1] - 0.25])

        def overturning(x, i):
            return x["s"] * lane(i, 600, 9) + x["p"] * levers[i]

    else:  # two lanes, each with its own tandem
        for name, mean in {"P0": 100, "P1": 100, "q": 4}.items():
            d.load(name, mean)
        axles = [[{"at": at, "load": f"P{i}"} for at in (0, 1.2)] for i in (0, 1)]
        more = {"vehicles": {f"v{i}": {"axles": axles[i], "track": 2, "wheel": [0.4, 0.4]} for i in (0, 1)}}
        lines = [[[0, y], [1, y]] for y in (1.5, breadth - 1.5)]
        loads = {"traffic": {"lanes": [{"line": lines[i], "vehicle": f"v{i}", "pressure": "q"} for i in (0, 1)]}}

        def overturning(x, i):
            return lane(i, 2 * x[f"P{i}"], x["q"])

        d.resist("g", weight_needed(0))
        d.fill("P1", (steadying(d.x, 1) - lane(1, 0, d.x["q"])) / lane(1, 2, 0))
    d.resist("g", np.maximum(weight_needed(0), weight_needed(1)), 2.1, 3.2)
    study = on_pads(length, breadth, box(0.3, length - 0.3, arms[0], breadth - arms[1]), loads) | more
    return study, lambda x: np.any([overturning(x, i) > steadying(x, i) for i in (0, 1)], axis=0)


def sagging_under_vehicle(span, w, heavy, light, spacing, hogging):
    """The greatest moment, wherever the vehicle stands, in a span that hogs at its far end only.

    The hinge lies under the heavy axle, with the light one beyond it. With the wheel placed worst over a hinge at x,
    the moment there is x (slope - bend x).
    """
    both = heavy + light
    slope = w * span / 2 + both - (light * spacing + both * WHEEL / 2 + hogging) / span
    bend = w / 2 + both / span - both**2 * WHEEL / (2 * heavy * span**2)
    return np.maximum(slope, 0) ** 2 / (4 * bend)


def beam_under_traffic(d):
    """One span, two, or one with an overhang, under lane pressure and one or two axles that may face either way."""
    form = d.rng.choice(["single", "continuous", "overhang", "tipping"])
    span, spacing, axles = d.between(6, 9), d.between(1, 1.5), "AB"[: d.rng.integers(1, 3)]
    beyond = {"single": 0, "continuous": d.between(6, 9)}.get(form, d.between(2, 3))
    d.weight("g", d.between(3, 8))
    d.load("q", d.between(2, 6))
    for name in axles:
        d.load(name, d.between(20, 50))

    def vehicle(x):
        return np.maximum(x["A"], x.get("B", 0)), np.minimum(x["A"], x.get("B", 0))

    def root(x):
        """Of the traffic on the overhang, with the heavy axle at its tip."""
        (heavy, light), arm = vehicle(x), beyond - WHEEL / 2
        return x["q"] * beyond**2 / 2 + heavy * arm + light * (arm - spacing)

    def needs(x):
        loads, own = (x["g"] + x["q"], *vehicle(x), spacing), x["g"] * beyond**2 / 2
        if form == "continuous":
            return {f"m{i}": sagging_under_vehicle(length, *loads, x["t"]) for i, length in enumerate((span, beyond))}
        return {"m0": sagging_under_vehicle(span, *loads, own)} | ({"t": own + root(x)} if beyond else {})

    def fails(x):
        tips = [root(x) > x["g"] * (span**2 - beyond**2) / 2] if form == "tipping" else []
        return np.any([*tips, *(need > x[name] for name, need in needs(x).items())], axis=0)

    if form == "tipping":
        d.resist("g", 2 * root(d.x) / (span**2 - beyond**2))
    if form == "continuous":
        d.capacity("t", d.between(60, 140))
    for name, need in needs(d.x).items():
        d.capacity(name)
        d.resist(name, need)
    end = round(span + beyond, 2)
    pieces = [(0, span, "m0", "t" if beyond else 100), (span, end, "m1" if form == "continuous" else "m0", "t")]
    lanes = [{"line": [[0, 0.5], [1, 0.5]], "width": 1, "vehicle": "v", "pressure": "q"}]
    supports = [0, span, end] if form == "continuous" else [0, span]
    study = strip(supports, pieces[: 1 + bool(beyond)], {"traffic": {"lanes": lanes}}, bool(form != "tipping"))
    own = {"axles": [{"at": i * spacing, "load": name} for i, name in enumerate(axles)], "track": 0}
    return study | {"vehicles": {"v": own | {"wheel": [WHEEL, 1]}}}, fails


KINDS = continuous, overhangs, pads, pads_under_traffic, beam_under_traffic


def known_deck(seed):
    """Its `study`, its `kind`, and its `beta`, which is sampled when first asked for."""
    kind, design = KINDS[seed % len(KINDS)], Design(seed)
    study, fails = kind(design)
    return KnownDeck(seed, kind.__name__, {"format": 1, "variables": design.variables} | study, fails)

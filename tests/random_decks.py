"""Awkward decks from a seed: skew, holes, zones, and patches that touch or nearly touch edges and each other."""

import numpy as np

GAPS = [0, 1e-9, 1e-6, 3e-4, 1.2e-3, 3e-3, 0.02, 0.3]


def random_deck(seed, turn=0.0, mirror=False, shift=(0.0, 0.0), bare=False):
    """The same seed gives the same deck, wherever it is placed."""
    rng = np.random.default_rng(seed)
    width, span, skew = rng.uniform(4, 10), rng.uniform(4, 10), rng.choice([0, rng.uniform(-0.7, 0.7)])
    c, s = np.cos(np.radians(turn)), np.sin(np.radians(turn))

    def place(x, y):
        x = -x if mirror else x
        return [float(c * x - s * y + shift[0]), float(s * x + c * y + shift[1])]

    def direction(angle):
        return float(turn + (180 - angle if mirror else angle))

    def region(a0, b0, a1, b1):
        return [place(a * width + skew * b * span, b * span) for a, b in ((a0, b0), (a1, b0), (a1, b1), (a0, b1))]

    faces = ["bottom"] if rng.random() < 0.25 or bare else ["bottom", "top"]
    angles = {"x": 0, "y": rng.choice([90, 90 - np.degrees(np.arctan(skew))])}
    layers = {
        f"{face}_{name}": {"face": face, "angle": direction(angle), "moment": rng.uniform(60, 400)}
        for face in faces
        for name, angle in angles.items()
    }
    ends, sides = rng.choice(["simple", "clamped"], 2), rng.choice(["free", "free", "simple", "symmetry"], 2)
    slab = {"outline": region(0, 0, 1, 1), "edges": [str(kind) for kind in (ends[0], sides[0], ends[1], sides[1])]}
    slab["section"] = {"layers": layers, "thickness": 400}
    if rng.random() < 0.5:
        slab["holes"] = [region(0.6, 0.7, rng.uniform(0.7, 0.95), rng.uniform(0.8, 0.95))]
    if rng.random() < 0.7:
        weak = {"layers": {"bottom_y": {"moment": rng.uniform(30, 200)}}}
        polygon = region(rng.choice(GAPS) / width, rng.uniform(0, 0.4), rng.uniform(0.3, 1.1), rng.choice([0.5, 0.7]))
        slab["zones"] = {"weak": {"polygon": polygon, "section": weak}}
    line, pad = {"line": region(0, 0.62, 1, 1)[:2]}, {"at": region(0.3, 0.8, 1, 1)[0]}
    slab["supports"] = [[], [], [line], [pad], [pad | {"size": [0.5, 0.4], "angle": direction(20)}]][rng.integers(5)]
    y, size = span * rng.uniform(0.2, 0.5), rng.uniform(0.2, 0.5, 2)
    x = skew * y + abs(skew) * size[1] / 2 + size[0] / 2 + rng.choice(GAPS)
    loads = []
    for _ in range(rng.integers(1, 4)):
        loads.append({"force": 100, "at": place(x, y), "size": size.tolist(), "angle": direction(0)})
        x, y = x + size[0] + rng.choice(GAPS), y + rng.choice(GAPS[:-1])
    inset = rng.choice(GAPS)
    permanent = [{"pressure": 1}, {"force_per_m": 1, "line": region(0, 0, 1 - inset / width, 1)[1:3]}]
    return {"format": 1, "slab": slab, "loads": {"permanent": permanent, "variable": loads}}

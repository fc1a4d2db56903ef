"""Schema of the slab and its loads."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from slabrel.study.fields import AnyCase, Line, Model, Number, Point, Polygon, Size, Value

# The ways to give a layer's capacity, each with the keys that it needs.
CAPACITY_FORMS = {
    "moment": ("moment",),
    "force": ("force",),
    "area": ("area", "fy"),
    "spacing": ("diameter", "spacing", "fy"),
}


class Layer(Model):
    """One layer of parallel bars. In a zone, only the keys that differ from the slab's layer of the same name."""

    face: Annotated[Literal["bottom", "top"], AnyCase] | None = None
    angle: Number | None = None
    """Direction of the bars, in degrees from the x axis."""
    moment: Value | None = None
    """Yield moment, kNm/m."""
    force: Value | None = None
    """Yield force, kN/m."""
    area: Value | None = None
    """Bar area, mm2/m."""
    diameter: Value | None = None
    """Bar diameter, mm."""
    spacing: Value | None = None
    """Bar spacing, mm."""
    fy: Value | None = None
    """Yield strength, MPa."""
    depth: Value | None = None
    """Effective depth, mm."""
    cover: Value | None = None
    """Cover, mm: to the bar's surface where a diameter is given, else to its centre."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        for rivals in (self.given(*CAPACITY_FORMS), self.given("depth", "cover")):
            if len(rivals) > 1:
                raise ValueError(f"give only one of {' and '.join(rivals)}")
        return self

    def changed(self, change: "Layer") -> "Layer":
        """This layer with a zone's changes. A new way to give the capacity or the depth displaces the old."""
        displaced = [key for rivals in (CAPACITY_FORMS, ("depth", "cover")) if change.given(*rivals) for key in rivals]
        return self.model_copy(update=dict.fromkeys(displaced) | change.model_dump(exclude_none=True))


class Section(Model):
    """The concrete and its reinforcement."""

    fc: Value | None = None
    """Strength of the stress block, MPa."""
    thickness: Value | None = None
    """mm."""
    layers: dict[str, Layer | None] = {}
    """Name -> layer. In a zone, null removes the slab's layer."""

    def changed(self, change: "Section") -> "Section":
        """This section with a zone's changes."""
        layers = dict(self.layers)
        for name, layer in change.layers.items():
            old = layers.get(name)
            layers[name] = old.changed(layer) if old and layer else layer
        return self.model_copy(update=change.model_dump(exclude_none=True) | {"layers": layers})


class Zone(Model):
    """A part of the deck with its own section."""

    polygon: Polygon
    section: Section


class Slab(Model):
    """Plan geometry in m, supports and sections."""

    outline: Polygon
    holes: list[Polygon] = []
    """Openings, with free edges."""
    edges: list[Annotated[Literal["free", "simple", "clamped", "symmetry"], AnyCase]]
    """One for each side of the outline; side i starts at vertex i."""
    section: Section
    zones: dict[str, Zone] = {}
    """Name -> zone. Where zones overlap, the later wins."""


class Load(Model):
    """One load. Downward is positive."""

    pressure: Value | None = None
    """kN/m2, on the whole deck or on `polygon`."""
    polygon: Polygon | None = None
    force: Value | None = None
    """kN, on a rectangle of `size` centred on `at`."""
    at: Point | None = None
    size: Size | None = None
    force_per_m: Value | None = None
    """kN/m, along `line`."""
    line: Line | None = None
    self_weight: Value | None = None
    """Density, kN/m3; multiplied by the thickness of each zone."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        keys = set(self.given(*type(self).model_fields))
        forms = ("pressure", "pressure, polygon", "force, at, size", "force_per_m, line", "self_weight")
        if keys not in [set(form.split(", ")) for form in forms]:
            raise ValueError(f"{{{', '.join(sorted(keys))}}} is not a load; give one of {{{'}, {'.join(forms)}}}")
        return self

    @property
    def kind(self) -> str:
        """The key that holds the load's magnitude."""
        return self.given("pressure", "force", "force_per_m", "self_weight")[0]


class Loads(Model):
    """The load factor multiplies the variable loads only."""

    permanent: list[Load] = []
    variable: list[Load] = []

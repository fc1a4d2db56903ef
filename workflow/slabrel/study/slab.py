"""Schema of the slab: its plan, supports and sections."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from slabrel.study.kinds import AnyCase, Line, Model, Number, Point, Polygon, Size, Value
from slabrel.study.section import Beam, LayerName, Section, Steel

EdgeKind = Literal["free", "simple", "bearing", "clamped", "symmetry"]  # a bearing is simple, but cannot pull


class Wall(Model):
    """A support that holds the edge down, and resists a limited moment: the wall of a frame."""

    moment: Value
    """The hogging moment that it resists, kNm/m."""


OrWall = Annotated[Wall, Tag("<wall>")]
BY_FORM = Discriminator(lambda value: "<wall>" if isinstance(value, dict | Wall) else "<kind>")
Held = Annotated[Annotated[EdgeKind, AnyCase, Tag("<kind>")] | OrWall, BY_FORM]
DrawnHeld = Annotated[Annotated[Literal[EdgeKind, "line"], AnyCase, Tag("<kind>")] | OrWall, BY_FORM]
MeshHeld = Annotated[Annotated[Literal[EdgeKind, "line", "points"], AnyCase, Tag("<kind>")] | OrWall, BY_FORM]


class Zone(Model):
    """A part of the deck with its own section."""

    polygon: Polygon | None = None
    group: str | None = None
    """In place of the polygon: a group of triangles in the slab's mesh file."""
    layer: LayerName | None = None
    """In place of the polygon: the rings on a layer of the slab's drawing."""
    section: Section

    one_of = "polygon", "group", "layer"


class Support(Model):
    """A support under the slab that leaves it free to turn: a point, a pad or column, or a line."""

    at: Point | None = None
    size: Size | None = None
    """Of a pad or column, m. It reacts with a uniform pressure."""
    angle: Number | None = None
    """Of the pad's first side, in degrees from the x axis."""
    line: Line | None = None
    layer: LayerName | None = None
    """Of the slab's drawing. Its rings are pads, its open lines are lines, and its points stand for `at`."""
    holds_down: bool = True
    """False for a plain bearing, which cannot pull."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = [[place, *["size", "angle"][:count]] for place in ("at", "layer") for count in range(3)]
        if self.given("at", "layer", "size", "angle", "line") not in (*forms, ["line"]):
            raise ValueError("give {at} for a point, {at, size} for a pad or column, {line}, or {layer}")
        return self


def _stiffness(value: float) -> float:
    if value < 1e4:
        raise ValueError(f"{value:g} is softer than any bearing. Is it in kN/mm? Give kN/m, or type the unit")
    return value


Stiffness = Annotated[Number, AfterValidator(_stiffness)]


class BearingStiffness(Model):
    """Of the supports that cannot pull, in the elastic checks. One that is not given is rigid."""

    line: Stiffness | None = None
    """Of an edge or a line support: kN/m for each metre of it."""
    pad: Stiffness | None = None
    """Of each pad or point, kN/m."""


class MeshFile(Model):
    """The user's own triangles. They give the outline and the holes."""

    file: str
    """A gmsh .msh, Abaqus .inp or .vtu file, relative to the study."""
    unit: str | None = None
    """Of the file's coordinates. Default: m."""
    groups: dict[str, MeshHeld] = {}
    """A group of edges or nodes -> its support. Other edges are free."""


class DrawingFile(Model):
    """A plan in a DXF file. Its layers give the outline, the holes and the edges."""

    file: str
    """Relative to the study."""
    unit: str | None = None
    """Of the drawing's coordinates. Default: that which the file states."""
    axes: Annotated[Literal["world", "user"], AnyCase] | None = None
    """In which the study gives its angles and coordinates. Default: the world's."""
    origin: Point = (0.0, 0.0)
    """The point of the drawing, in m, from which the study's other coordinates are measured."""
    outline: Annotated[LayerName | list[LayerName], Field(min_length=1, max_length=255)]
    """The layer with the one ring around the deck, or the layers that share it."""
    holes: LayerName | None = None
    """The layer with a ring around each opening."""
    edges: dict[LayerName, DrawnHeld] = {}
    """Layer -> what holds the edges that its lines trace. Other edges are free."""


class Slab(Model):
    """Plan geometry in m, supports and sections."""

    outline: Polygon | None = None
    holes: list[Polygon] = []
    """Openings, with free edges."""
    edges: list[Held] | None = None
    """One for each side of the outline; side i starts at vertex i. Default: all free."""
    mesh: MeshFile | None = None
    drawing: DrawingFile | None = None
    supports: Annotated[list[Support], Field(max_length=200)] = []
    bearing_stiffness: BearingStiffness | None = None
    section: Section
    zones: dict[str, Zone] = {}
    """Name -> zone. Where zones overlap, the later wins."""
    beams: Annotated[dict[str, Beam], Field(max_length=100)] = {}
    """Name -> beam."""

    @property
    def layers(self) -> list[Steel]:
        """As given, in the slab's own section, its zones and its beams."""
        owners: list[Section | Beam] = [
            self.section,
            *(own.section for own in self.zones.values()),
            *self.beams.values(),
        ]
        links = [own.links.steel for own in owners if own.links]
        return [*(layer for own in owners for layer in own.layers.values() if layer), *links]

    @model_validator(mode="after")
    def _one_plan(self) -> Self:
        if self.mesh and (self.outline or self.holes or self.edges):
            raise ValueError("a mesh file gives the outline, holes and edges; remove those keys, or the mesh")
        if self.drawing and (self.mesh or self.outline or self.holes or self.edges):
            raise ValueError("a drawing gives the outline, holes and edges; remove those keys and any mesh, or it")
        if not (self.mesh or self.drawing or self.outline):
            raise ValueError("outline is missing; add it, a drawing or a mesh file")
        return self

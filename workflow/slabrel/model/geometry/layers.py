"""The layers of a slab's drawing as areas, lines and points."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.mechanics.deck import parts, paths
from slabrel.model.geometry.gaps import chained
from slabrel.model.geometry.plan import SMALLEST, Plan
from slabrel.readers.drawings.dxf import METRES, Mark, read_drawing
from slabrel.study.reading import Key
from slabrel.study.schema import Study
from slabrel.study.slab import DrawingFile
from slabrel.units import unit

JOIN = 0.02  # m; ends that are closer were meant to meet
CRACK = 5e-4  # m; half of the widest gap between two faces of one mesh
MAX_CROSSINGS = 50_000
KEY = ("slab", "drawing")


def drawing_unit(study: Study, given: DrawingFile) -> tuple[str, float, str | None]:
    """The unit to use, its size in m, and the unit that the file states."""
    stated = read_drawing(study.data_file((*KEY, "file"), given.file)).unit
    if (name := given.unit or stated) is None:
        raise study.error(KEY, f"{given.file} does not state its unit; add one, such as unit: mm")
    try:
        return name, METRES.get(name) or unit(name).per(unit("m")), stated
    except ValueError as error:
        raise study.error((*KEY, "unit"), f"{error}; give a unit of length, such as mm or ft") from None


def marks_on(study: Study, key: Key, layers: str | list[str]) -> list[Mark]:
    """In the study's coordinates."""
    if not (given := study.slab and study.slab.drawing):
        raise study.error(key, "a layer needs a drawing; add slab.drawing, or give coordinates")
    metres, drawing = drawing_unit(study, given)[1], read_drawing(study.data_file((*KEY, "file"), given.file))
    try:
        names = [layers] if isinstance(layers, str) else layers
        marks = [own for name in names for own in drawing.marks(name, metres, given.axes == "user")]
    except StudyError as error:
        raise study.error(key, str(error)) from None
    return [_moved(own, lambda points: points - given.origin) for own in marks]


def _moved(mark: Mark, move: Callable[[Array], Array]) -> Mark:
    return Mark(None if mark.line is None else move(mark.line), shapely.transform(mark.fill, move))


@dataclass(frozen=True)
class DrawnLayer:
    """A layer that a key of the study names."""

    plan: Plan
    key: Key
    layers: str | list[str]

    @property
    def name(self) -> str:
        return self.layers if isinstance(self.layers, str) else " + ".join(self.layers)

    def error(self, place: Array | Geometry, message: str) -> StudyError:
        place = shapely.get_coordinates(place)[0] if isinstance(place, Geometry) else place
        return self.plan.study.error(self.key, f"layer {self.name}, at {self.plan.place(place)}: {message}")

    def warn(self, place: Geometry, words: str, remedy: str) -> None:
        """For the first few of each kind."""
        self.plan.reported[self.name, remedy] += 1
        if (count := self.plan.reported[self.name, remedy]) <= 2:
            where, more = self.plan.place(place.centroid.coords[0]), " Any more are not listed." * (count == 2)
            self.plan.warnings.append(f"Layer {self.name}, at {where}: {words[0].lower()}{words[1:]}. {remedy}.{more}")

    @cached_property
    def marks(self) -> list[Mark]:
        return [_moved(own, self.plan.local) for own in marks_on(self.plan.study, self.key, self.layers)]

    @property
    def labels(self) -> Array:
        """[text, xy]: where its texts stand."""
        study = self.plan.study
        given = study.slab and study.slab.drawing
        assert given
        drawing = read_drawing(study.data_file((*KEY, "file"), given.file))
        return self.plan.local(
            drawing.labels(self.name, drawing_unit(study, given)[1], given.axes == "user") - given.origin
        )

    def _filled(self, stout: bool) -> list[Polygon]:
        """Fills that adjoin become one, though rounding has left cracks between them."""
        fills = [fill for line, fill in self.marks if fill is not None and (stout or line is None)]
        joined = shapely.union_all(shapely.buffer(fills, CRACK, join_style="mitre")).buffer(-CRACK, join_style="mitre")
        return [own for own in shapely.get_parts(joined.simplify(CRACK)) if own.area > SMALLEST * own.length / 4]

    def _untraced(self, rings: list[Array], lines: list[Array]) -> list[Array]:
        """A hatch mostly fills what lines enclose, and then adds nothing."""
        tree = shapely.STRtree([LineString(own) for own in lines if rings and len(own) > 1])
        return [own for own in rings if len(set(tree.query(shapely.points(own), "dwithin", JOIN)[0])) < len(own)]

    def curves(self) -> list[Array]:
        """Its points and lines, with a ring around each fill."""
        lines = [line for line, fill in self.marks if line is not None and fill is None]
        if not (
            found := lines + self._untraced([ring.round(7) for own in self._filled(True) for ring in paths(own)], lines)
        ):
            raise self.plan.study.error(self.key, f"the faces on layer {self.name} cover nothing; draw them in plan")
        return found

    def voids(self) -> list[Polygon]:
        """The openings in its fills."""
        return [Polygon(ring) for own in self._filled(False) for ring in own.interiors]

    def lines(self) -> list[Array]:
        """As they were drawn, whatever their width."""
        lines = [line for line, _ in self.marks if line is not None]
        for ring in self._untraced([ring for own in self._filled(False) for ring in paths(own)], lines):
            raise self.error(ring[0], "a filled area has no meaning here; draw a line, or move it to another layer")
        return self._long(lines or self.curves())

    def _long(self, curves: list[Array]) -> list[Array]:
        """A POINT is refused, and a line of no length is left out."""
        if points := [curve for curve in curves if len(curve) == 1]:
            raise self.error(points[0][0], "a POINT has no meaning here; move it to another layer")
        if not (lines := [curve for curve in curves if np.ptp(curve, axis=0).max() > 1e-5]):
            raise self.error(curves[0][0], "its lines have no length in plan; draw them in the x-y plane")
        return lines

    def shapes(self, curves: list[Array], symbols: bool = False) -> tuple[list[Polygon], list[LineString]]:
        """What the curves enclose, and the lines that are left. A symbol may cross itself."""
        closed = [len(own) > 3 and np.abs(own[0] - own[-1]).max() < 1e-5 for own in curves]
        closed = [shut and not (symbols and _crosses(own)) for own, shut in zip(curves, closed, strict=True)]
        rings = [own[:-1] for own, shut in zip(curves, closed, strict=True) if shut]
        loose = [own for own, shut in zip(curves, closed, strict=True) if not shut]
        tree, count = shapely.STRtree([LineString(own) for own in curves]), 0
        for line in tree.geometries:
            if (count := count + len(tree.query(line))) > MAX_CROSSINGS:
                raise self.error(line, f"over {MAX_CROSSINGS} lines meet; keep only the slab's lines on this layer")
        network, mended = chained(loose, JOIN)
        for gap, place in mended:
            if gap > 1e-4:
                self.plan.report(f"A line's end on layer {self.name}", gap, place, "from the next, and was joined")
        faces, *rest = shapely.polygonize_full(shapely.get_parts(network))
        rings += [np.array(face.exterior.coords[:-1]) for face in faces.geoms if face.area > SMALLEST * face.length / 4]
        lines = shapely.line_merge(parts(shapely.GeometryCollection(rest), 1))
        return self._distinct([self._polygon(ring) for ring in rings]), list(shapely.get_parts(lines))

    def areas(self, voids: slice | None = None) -> list[Polygon]:
        """Largest first. All that is drawn must be part of a ring, or the sign of a void inside one of these."""
        areas, lines = self.shapes(self._long(self.curves()), voids is not None)
        signed = shapely.union_all(areas[voids or slice(0)]).buffer(JOIN)
        if lines := [own for own in lines if not signed.covers(own)]:
            ends = shapely.get_point(lines, [[0], [-1]]).ravel()
            drawn = shapely.GeometryCollection([area.boundary for area in areas])
            end = next((own for own in ends if not own.dwithin(drawn, 1e-5)), ends[0])
            raise self.error(end, f"a line ends here, in no ring; close it to within {1000 * JOIN:g} mm, or remove it")
        if not areas:
            raise self.error(self.curves()[0][0], "nothing is enclosed; check the drawing's unit")
        return areas

    def apart(self, areas: list[Polygon]) -> list[Polygon]:
        """Areas that overlap or adjoin become one. A ring inside another might be an island, or a mere line."""
        outer, inner = shapely.STRtree(areas).query(np.array(areas, dtype=object), "contains")
        if (nested := outer != inner).any():
            raise self.error(areas[inner[nested][0]], "one ring lies inside another; move it to another layer")
        return list(shapely.get_parts(shapely.union_all(areas)))

    def _polygon(self, ring: Array) -> Polygon:
        kept = [ring[0]]
        for point in ring[1:]:
            kept += [point] * bool(np.hypot(*(point - kept[-1])) >= SMALLEST)
        if len(kept) < 3:
            raise self.error(ring[0], f"a ring is narrower than {1000 * SMALLEST:g} mm; check the drawing's unit")
        return self.plan.polygon(self.key, np.array(kept) + self.plan.origin).simplify(1e-5)

    def _distinct(self, areas: list[Polygon]) -> list[Polygon]:
        """A ring that was drawn twice counts once."""
        kept = np.ones(len(areas), dtype=bool)
        for a, b in shapely.STRtree(areas).query(np.array(areas, dtype=object)).T:
            if a < b and kept[a] and (gap := areas[a].hausdorff_distance(areas[b])) < JOIN:
                kept[b] = False
                if gap > 1e-4:
                    place = areas[b].exterior.coords[0]
                    self.plan.report(f"A ring on layer {self.name}", gap, place, "from another, and was left out")
        return sorted((areas[index] for index in np.flatnonzero(kept)), key=lambda area: -area.area)

    def straight_lines(self) -> list[Array]:
        """The two ends of each, as it was drawn. Pieces in one line count once."""
        found: list[Array] = []
        for curve in self.lines():
            if LineString(curve).hausdorff_distance(LineString(curve[[0, -1]])) > JOIN or (curve[0] == curve[-1]).all():
                raise self.error(curve[0], "a lane must be straight; draw its centre line as one line")
            if not any(_offset(old, curve) < JOIN for old in found):
                found.append(curve[[0, -1]])
            if len(found) > 12:
                raise self.error(curve[0], "there are more than 12 lines; keep only the lanes' centre lines here")
        for index, own in enumerate(found):
            if any(LineString(own).dwithin(LineString(old), JOIN) for old in found[:index]):
                raise self.error(own[0], "two lines meet, but a lane must be straight; draw it as one line")
        return found


def _crosses(ring: Array) -> bool:
    return not Polygon(ring).is_valid


def _offset(line: Array, points: Array) -> float:
    normal = (line[1] - line[0])[::-1] * [-1, 1]
    return float(np.abs((points - line[0]) @ normal).max() / np.linalg.norm(normal))

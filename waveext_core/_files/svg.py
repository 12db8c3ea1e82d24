"""The area of the closed shapes in an SVG drawing."""

from __future__ import annotations

import io
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from .._base.types import Array
from .._domains.repair import MAX_VERTICES, filled_by_rule, polygons_of
from .source import Source
from .svg_document import prepared

# Relative to the size of a shape: how far its polygon may stray from its curves, at best and in a
# drawing too intricate for that, and how far apart the ends of a closed line may be.
_FLATNESS = (1e-6, 1e-3)
_USUAL_CORNERS = 200_000
_GAP = 1e-5
_SAMPLES = np.linspace(0, 1, 9)


class _Shape(NamedTuple):
    """``paint`` is "colour", "white", or "line" if only its stroke shows."""

    area: Any
    paint: str
    is_stroked: bool


class _Loop(NamedTuple):
    """``bends`` are the squares of the chords that each segment needs at a flatness of 1."""

    segments: list[Any]
    bends: Array
    is_closed: bool


def is_svg(source: Source) -> bool:
    head = source.head(4096).replace(b"\0", b"")
    is_markup = re.match(rb"[\s\xef\xbb\xbf\xfe\xff]*<", head)
    first_tag = re.search(rb"<(?:\w+:)?(\w+)", re.sub(rb"(?s)<!--.*?(-->|$)", b"", head))
    return bool(is_markup) and (
        first_tag[1] == b"svg" if first_tag else source.name.lower().endswith(".svg")
    )


def read_svg(source: Source) -> tuple[Any, Array | None]:
    """The area as Shapely geometry, and the bounds of the page if it states them.

    Both are in the drawing's own units. Its y points down, so it is mirrored within the page.
    """
    import svgelements

    with source.decoding("SVG"):
        document, page = prepared(source)
        drawing = svgelements.SVG.parse(io.BytesIO(document), reify=False, on_error="raise")
        elements = [e for e in drawing.elements() if isinstance(e, svgelements.Shape) and _paint(e)]
        loops = [list(_loops(element)) for element in elements]
        if not any(loop.is_closed for own in loops for loop in own):
            raise source.error(
                "it holds no visible closed path. Close the outline, and convert text and "
                "pictures to paths."
            )
        flatness = _flatness([loop for own in loops for loop in own], source)
        shapes = [
            s for e, own in zip(elements, loops, strict=True) for s in _shapes(e, own, flatness)
        ]
        area = _painted(_without_background(shapes, page))
    if area.is_empty:
        raise source.error("its closed paths enclose nothing.")
    height = sum(area.bounds[1::2]) if page is None else page[1].sum()
    return shapely.transform(area, lambda xy: xy * (1, -1) + (0, height)), page


def _paint(element: Any) -> str | None:
    """None if the element does not show."""
    values, fill = element.values, element.fill
    if values.get("visibility") in ("hidden", "collapse") or _is_zero(values.get("opacity")):
        return None
    if fill.value is None or not fill.alpha:
        return "line" if _is_stroked(element) else None
    return "white" if min(fill.red, fill.green, fill.blue) >= 250 else "colour"


def _is_stroked(element: Any) -> bool:
    return element.stroke.value is not None and bool(element.stroke.alpha)


def _is_zero(text: str | None) -> bool:
    return bool(re.fullmatch(r"\s*[0.]+%?\s*", text or ""))


def _loops(element: Any) -> Iterator[_Loop]:
    """The subpaths that enclose something, before the element's transform."""
    from svgelements import Close, Move

    subpaths: list[list[Any]] = [[]]
    for segment in element.segments(transformed=False):
        if not isinstance(segment, Move):
            subpaths[-1].append(segment)
        if isinstance(segment, Move | Close):
            subpaths.append([])
    for segments in filter(None, subpaths):
        points = np.array([segment.npoint(_SAMPLES) for segment in segments], float)
        if not (size := np.ptp(points, axis=(0, 1)).max()):
            continue
        is_closed = math.dist(points[0, 0], points[-1, -1]) <= _GAP * size
        # An open path is filled as if it were closed. With a stroke, it is meant as a line.
        if is_closed or not _is_stroked(element):
            second_differences = np.linalg.norm(np.diff(points, 2, axis=1), axis=2).max(axis=1)
            yield _Loop(
                segments, second_differences * (len(_SAMPLES) - 1) ** 2 / (8 * size), is_closed
            )


def _flatness(loops: Sequence[_Loop], source: Source) -> float:
    chords = np.sqrt(np.concatenate([loop.bends for loop in loops]))
    flatness = float(np.clip((chords.sum() / _USUAL_CORNERS) ** 2, *_FLATNESS))
    if not len(chords) + chords.sum() / flatness**0.5 <= MAX_VERTICES:
        raise source.error(f"its outline needs more than {MAX_VERTICES:,} corners. Simplify it.")
    return flatness


def _shapes(element: Any, loops: Sequence[_Loop], flatness: float) -> list[_Shape]:
    m, rings = element.transform, []
    for segments, bends, _ in loops:
        counts = np.ceil(np.sqrt(bends / flatness)).astype(int)
        points = [np.array([tuple(segments[0].start)])]
        for segment, count in zip(segments, counts, strict=True):
            if count > 1:
                points.append(np.array(segment.npoint(np.arange(1, count) / count)))
            points.append(np.array([tuple(segment.end)]))
        if len(ring := np.concatenate(points)) > 2:
            rings.append(ring @ [[m.a, m.b], [m.c, m.d]] + (m.e, m.f))
    paint = _paint(element)
    assert paint is not None
    if paint == "line":
        areas = [filled_by_rule([ring], even_odd=False) for ring in rings]
    else:
        is_even_odd = element.values.get("fill-rule", "").strip() == "evenodd"
        areas = [filled_by_rule(rings, even_odd=is_even_odd)] if rings else []
    return [_Shape(area, paint, _is_stroked(element)) for area in areas if area.area > 0]


def _without_background(shapes: list[_Shape], page: Array | None) -> list[_Shape]:
    """Many programs first fill the page. A coloured page with only white on it is a plate."""
    if page is None or len(shapes) < 2:
        return shapes
    sheet, first = shapely.box(*page.T.ravel()), shapes[0]
    if (sheet - first.area).area > 1e-3 * sheet.area:
        return shapes
    if first.paint == "white":
        return shapes[1:]
    if first.paint == "colour" and any(shape.paint == "colour" for shape in shapes[1:]):
        return shapes[1:]
    return shapes


def _painted(shapes: Sequence[_Shape]) -> Any:
    """Colour adds to what is below it and white rubs that out. Lines nest, as for a cutter."""
    coloured = [shape.area for shape in shapes if shape.paint == "colour"]
    below, layers, lines = shapely.STRtree(coloured), [], []
    for area, paint, is_stroked in shapes:
        # White that shows on nothing but the page is an outline.
        is_bare = paint == "white" and (
            not len(below.query(area, "intersects")) if is_stroked else not coloured
        )
        if paint == "line" or is_bare:
            lines.append(area)
        else:
            layers.append((paint == "colour", area))
    outlines = np.array(lines, object)
    inner = shapely.STRtree(outlines).query(outlines, "contains_properly")[1]
    depths = np.bincount(inner, minlength=len(lines))
    nested = [(depths[k] % 2 == 0, lines[k]) for k in np.argsort(depths, kind="stable")]
    return shapely.MultiPolygon(polygons_of(_layered(layers) | _layered(nested)))


def _layered(layers: Sequence[tuple[bool, Any]]) -> Any:
    """Areas that are added, or else cut out, in turn."""
    result = shapely.MultiPolygon()
    for is_added, run in itertools.groupby(layers, lambda layer: layer[0]):
        area = shapely.union_all([area for _, area in run])
        result = result | area if is_added else result - area
    return result

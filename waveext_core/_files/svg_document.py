"""Checking an SVG document, and rewriting the parts of it that svgelements would misread."""

from __future__ import annotations

import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from .._base.types import Array
from .source import Source

MAX_BYTES = 8_000_000
MAX_ELEMENTS = 50_000
_MAX_DEPTH = 100
_PIXELS_PER_INCH = 96
_NAMESPACE, _XLINK = "{http://www.w3.org/2000/svg}", "{http://www.w3.org/1999/xlink}"
# What these hold is drawn only where it is referred to, or is no shape.
_UNDRAWN = ("mask", "marker", "metadata", "foreignObject", "text", "image", "script", "filter")
# Illustrator declares entities like this, for namespaces and styles. They cannot nest.
_PLAIN_ENTITY = re.compile(r"""<!ENTITY\s+[\w.-]+\s+(?:"([^"&%<]*)"|'([^'&%<]*)')\s*>""")
# svgelements passes over what it cannot parse in these attributes.
_SYNTAX = {
    "d": re.compile(r"\s*([Mm][MmZzLlHhVvCcSsQqTtAaEe\d\s,.+-]*)?"),
    "points": re.compile(r"[Ee\d\s,.+-]*"),
    "transform": re.compile(
        r"\s*none\s*|([\s,]*(matrix|translate[XY]?|scale[XY]?|rotate|skew[XY]?)\s*\([^()]*\))*\s*"
    ),
}


def prepared(source: Source) -> tuple[bytes, Array | None]:
    """The document in the units of its page, and the page's bounds if it states them."""
    root = _parsed(source)
    elements = list(root.iter())
    named = {element.get("id"): element for element in elements}
    for element in elements:
        _normalise(element, source)
    _check_expanded(root, named, source)
    page = _page(root)
    size = np.array([1000.0, 1000.0]) if page is None else np.diff(page)[:, 0]
    for element in elements[1:]:
        target = named.get(element.get("href", "")[1:])
        if element.tag == "use" and target is not None and target.tag == "symbol":
            _place_viewport(element, target, size)
        elif element.tag == "svg":
            _place_viewport(element, element, size)
            element.tag = "g"
    for element in elements:
        if element.tag == "symbol":  # a group that is drawn only by its uses
            group = Element("g", _without_viewport(element.attrib))
            group.extend(element)
            element.clear()
            element.tag = "defs"
            element.append(group)
    root.attrib = _without_viewport(root.attrib) | {"width": str(size[0]), "height": str(size[1])}
    # A style sheet holds for the whole document, but svgelements reads in order.
    root[:0] = [element for element in elements if element.tag == "style"]
    return ElementTree.tostring(root), page


def _parsed(source: Source) -> Element:
    from defusedxml import ElementTree as defused

    if source.size > MAX_BYTES:
        raise source.error(f"it has {source.size:,} bytes; the limit for SVG is {MAX_BYTES:,}.")
    text = re.sub(r"^\s*(<\?xml.*?\?>)?", "", source.text(), count=1, flags=re.DOTALL)
    values = [a or b for a, b in _PLAIN_ENTITY.findall(text)]
    growth = text.count("&") * max(map(len, values), default=0)
    if len(values) < text.count("<!ENTITY") or growth > MAX_BYTES:
        raise source.error(
            "it declares XML entities that nest, grow too large or refer to other files, and "
            "these are not expanded. Save it as plain SVG."
        )
    return defused.fromstring(text, forbid_entities=False, forbid_external=True)


def _normalise(element: Element, source: Source) -> None:
    element.tag = element.tag.removeprefix(_NAMESPACE)
    if element.tag in _UNDRAWN or element.tag.startswith("{"):
        element.tag, element.attrib = "defs", {}
    element.tag = "g" if element.tag in ("a", "switch") else element.tag
    if (link := element.attrib.pop(f"{_XLINK}href", None)) is not None:
        element.attrib.setdefault("href", link)
    if element.tag == "use" and not element.get("href", "#").startswith("#"):
        raise source.error(
            f"it uses a shape from another file ({element.attrib['href'][:60]}), which is not "
            "fetched. Embed that shape."
        )
    if element.tag == "path":
        element.attrib.setdefault("d", "")
    for name, syntax in _SYNTAX.items():
        if not syntax.fullmatch(text := element.get(name, "")):
            raise source.error(
                f"the {name} of a <{element.tag}> is not valid SVG: {text[:60]!r}. Save it again "
                "from a drawing program."
            )


def _check_expanded(root: Element, named: dict[Any, Element], source: Source) -> None:
    """Uses of uses multiply, as nested entities do."""
    pending, count, size = [(root, 0)], 0, 0
    while pending:
        element, depth = pending.pop()
        count, size = count + 1, size + sum(map(len, element.attrib.values()))
        if depth > _MAX_DEPTH or count + len(pending) > MAX_ELEMENTS or size > MAX_BYTES:
            raise source.error(
                f"with each <use> written out, it has more than {MAX_ELEMENTS:,} elements or "
                f"{MAX_BYTES:,} bytes, or nests more than {_MAX_DEPTH} deep. Simplify it."
            )
        used = named.get(element.get("href", "")[1:]) if element.tag == "use" else None
        pending += [(child, depth + 1) for child in (*element, used) if child is not None]


def _page(root: Element) -> Array | None:
    if (view := _view_box(root)) is not None:
        return np.c_[view[:2], view[:2] + view[2:]]
    lengths = [root.get(name, "%") for name in ("width", "height")]
    if not all(re.fullmatch(r"\s*[\d.eE+]+\s*(px|pt|pc|mm|cm|in)?\s*", text) for text in lengths):
        return None
    size = np.array([_length(text, 0) for text in lengths])
    return np.c_[[0, 0], size] if (size > 0).all() else None


def _view_box(element: Element) -> Array | None:
    view = np.array(element.get("viewBox", "").replace(",", " ").split(), float)
    return view if len(view) == 4 and np.isfinite(view).all() and (view[2:] > 0).all() else None


def _length(text: str, whole: float) -> float:
    from svgelements import Length

    return float(Length(text.strip()).value(ppi=_PIXELS_PER_INCH, relative_length=whole))


def _place_viewport(element: Element, content: Element, page_size: Array) -> None:
    """Turns the place and size at which an element shows a symbol or itself into a transform."""
    from svgelements import Viewbox

    x, y = (
        _length(element.get(name, "0"), whole) for name, whole in zip("xy", page_size, strict=True)
    )
    placing = f"translate({x}, {y})"
    if (view := _view_box(content)) is not None:
        size = [
            _length(element.get(name) or content.get(name, "100%"), whole)
            for name, whole in zip(("width", "height"), page_size, strict=True)
        ]
        aspect = content.get("preserveAspectRatio")
        placing = Viewbox.viewbox_transform(x, y, *size, *view.tolist(), aspect)
    transform = f"{element.get('transform', '')} {placing}"
    element.attrib = _without_viewport(element.attrib) | {"transform": transform}


def _without_viewport(attributes: dict[str, str]) -> dict[str, str]:
    names = ("x", "y", "width", "height", "viewBox", "preserveAspectRatio")
    return {name: text for name, text in attributes.items() if name not in names}

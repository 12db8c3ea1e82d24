"""A lesson's Markdown as safe HTML. Formulas become MathML, which browsers draw by themselves."""

from __future__ import annotations

import re
from functools import lru_cache
from html import escape
from typing import Any

import nh3
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_TEXT_TAGS = {"p", "br", "em", "strong", "code", "pre", "ul", "ol", "li", "a", "span", "div"}
_MATH_TAGS = {
    *("math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mstyle", "mfrac", "msqrt", "mroot"),
    *("msub", "msup", "msubsup", "mover", "munder", "munderover", "mtable", "mtr", "mtd"),
}
_MATH_ATTRIBUTES = {"display", "stretchy", "fence", "accent", "mathvariant", "width"}
# A few nested macros expand to more than any memory holds.
_DEFINITION = re.compile(r"\\(def|(re)?new|Declare)")


def _mathml(latex: str, options: dict[str, Any]) -> str:
    as_typed = f"<code>{escape(latex)}</code>"
    if _DEFINITION.search(latex):
        return as_typed
    # The converter passes the inside of \text{} through as it is.
    latex = latex.replace("<", r"\lt ").replace(">", r"\gt ")
    try:
        return str(convert(latex, display="block" if options["display_mode"] else "inline"))
    except Exception:  # it has a dozen error classes with no common base
        return as_typed


# Images are off because they would be fetched from elsewhere.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable("image")
_MARKDOWN.use(dollarmath_plugin, renderer=_mathml, allow_labels=False)


@lru_cache(maxsize=64)
def to_html(text: str) -> str:
    return nh3.clean(
        _MARKDOWN.render(text),
        tags=_TEXT_TAGS | _MATH_TAGS,
        attributes={"a": {"href"}, "*": _MATH_ATTRIBUTES},
    )

"""Builds the page as a tree, in which text can never turn into markup."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

# A file's name can hold control characters, and halves of characters that UTF-8 can't encode.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


def tag(name: str, /, *children: Element | str, **attributes: str | float) -> Element:
    """Makes an element. `class_` is `class`, and other underscores in attributes are hyphens."""
    element = Element(name)
    for key, value in attributes.items():
        shown = value if isinstance(value, str) else f"{value:.6g}"
        element.set(key.rstrip("_").replace("_", "-"), shown)
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif len(element):
            element[-1].tail = (element[-1].tail or "") + _UNPRINTABLE.sub("?", child)
        else:
            element.text = (element.text or "") + _UNPRINTABLE.sub("?", child)
    return element


def table(headings: Sequence[str], rows: Iterable[Sequence[Element | str]], class_: str) -> Element:
    head = tag("thead", tag("tr", *(tag("th", text, scope="col") for text in headings)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body, class_=class_), class_="scroll")


def picture(label: str, width: float, height: float, *parts: Element, class_: str) -> Element:
    box = f"0 0 {width:g} {height:g}"
    svg = tag("svg", *parts, viewBox=box, width=width, role="img", aria_label=label, class_=class_)
    return tag("div", svg, class_="scroll")


def legend(entries: Iterable[tuple[str, str]]) -> Element:
    """Each entry is a class that gives a colour, and its meaning."""
    items = (tag("span", tag("i", class_=colour), meaning) for colour, meaning in entries)
    return tag("p", *items, class_="legend")

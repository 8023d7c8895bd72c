"""Charts of the shift's cost against the number of bits."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from matplotlib.ticker import MaxNLocator

from harmoniq_cirq.page.markup import picture, tag
from transpile import DepthReport

_PANELS = {
    "two_qubit_gates": "two-qubit gates",
    "two_qubit_depth": "two-qubit depth",
    "fidelity": "estimated fidelity",
}
_WIDTH, _HEIGHT, _MARGIN = 290, 220, 40


def sizes_section(reports: Sequence[DepthReport]) -> list[Element]:
    by_size = sorted(reports, key=lambda report: report.n)
    if by_size[0].n == by_size[-1].n:
        return []
    panels = (
        tag("g", *_panel(by_size, field, label), transform=f"translate({k * _WIDTH} 0)")
        for k, (field, label) in enumerate(_PANELS.items())
    )
    label = "The gates, the depth and the fidelity against the number of bits"
    return [picture(label, len(_PANELS) * _WIDTH, _HEIGHT, *panels, class_="sizes")]


def _panel(reports: Sequence[DepthReport], field: str, label: str) -> list[Element]:
    first, last = reports[0].n, reports[-1].n
    values = [getattr(report, field) for report in reports]
    levels = MaxNLocator(4, integer=field != "fidelity").tick_values(0, max(*values, 1))
    left, right, top, bottom = _MARGIN + 10, _WIDTH - _MARGIN / 2, _MARGIN, _HEIGHT - _MARGIN

    def x(n: float) -> float:
        return left + (right - left) * (n - first) / (last - first)

    def y(value: float) -> float:
        return float(bottom - (bottom - top) * value / levels[-1])

    parts = [
        tag("text", label, x=(left + right) / 2, y=top / 2),
        tag("text", "n, the bits in the register", x=(left + right) / 2, y=_HEIGHT - 8),
    ]
    for level in levels:
        parts.append(tag("line", x1=left, x2=right, y1=y(level), y2=y(level), class_="level"))
        parts.append(tag("text", f"{level:g}", x=left - 8, y=y(level), class_="name"))
    ticks = MaxNLocator(8, integer=True).tick_values(first, last)
    parts += [tag("text", f"{n:g}", x=x(n), y=bottom + 14) for n in ticks if first <= n <= last]
    points = [(report.n, value) for report, value in zip(reports, values, strict=True)]
    parts.append(tag("polyline", points=" ".join(f"{x(n):.1f},{y(v):.1f}" for n, v in points)))
    return parts + [
        tag("circle", tag("title", f"n = {n}: {round(v, 3):,}"), cx=x(n), cy=y(v), r=4)
        for n, v in points
    ]

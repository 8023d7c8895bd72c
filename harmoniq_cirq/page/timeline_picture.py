"""Each qubit's gates and waits, along the time that the circuit takes."""

from __future__ import annotations

import collections
from xml.etree.ElementTree import Element

import cirq
import cirq_google
from matplotlib.ticker import MaxNLocator

from harmoniq_cirq.page.markup import legend, picture, tag
from harmoniq_cirq.page.subject import Subject

_LEAST_MARGIN, _TOP, _LANE, _BAR = 120, 28, 20, 12
_LEAST_WIDTH, _LEAST_PER_LAYER = 760, 4
_KINDS = {
    "wait": "waiting, and decaying",
    "one": "one-qubit gate",
    "two": "two-qubit gate",
    "read": "measurement, not to scale",
}

Spans = dict[tuple[cirq.Qid, str], list[tuple[float, float]]]


def timeline_section(subject: Subject) -> list[Element]:
    (spans, total), report = _spans(subject), subject.report
    names, unit = subject.qubits(), "ns" if subject.footprint.breakdown else "layers"
    left = max(_LEAST_MARGIN, 16 + 6 * max(map(len, names.values())))
    width = max(_LEAST_WIDTH, _LEAST_PER_LAYER * report.moments)
    scale, bottom = width / (total or 1), _TOP + _LANE * len(names)
    parts = [tag("text", f"time in {unit}", x=left - 16, y=12, class_="name")]
    for tick in MaxNLocator(width // 90, integer=True).tick_values(0, total or 1):
        if tick <= total:
            x = left + tick * scale
            parts.append(tag("line", x1=x, x2=x, y1=_TOP - 6, y2=bottom, class_="grid"))
            parts.append(tag("text", f"{tick:,.0f}", x=x, y=12))
    for lane, (qubit, name) in enumerate(names.items()):
        y = _TOP + lane * _LANE
        shapes = [tag("text", name, x=left - 8, y=y + _BAR / 2, class_="name")]
        for kind in _KINDS:
            bars = (
                (left + start * scale, _BAR if kind == "read" else (stop - start) * scale)
                for start, stop in spans[qubit, kind]
            )
            if outline := "".join(f"M{x:.2f} {y}h{w:.2f}v{_BAR}h{-w:.2f}z" for x, w in bars):
                shapes.append(tag("path", d=outline, class_=kind))
        ones, twos = (len(spans[qubit, kind]) for kind in ("one", "two"))
        said = tag("title", f"{name}: {twos} two-qubit and {ones} one-qubit gates")
        parts.append(tag("g", said, *shapes, class_="lane"))
    return [
        tag("h3", "Each qubit's gates and waits"),
        tag(
            "p",
            f"The circuit has {report.moments:,} moments and {report.one_qubit_gates:,} one-qubit "
            f"gates, and lasts {report.duration_ns:,.0f} ns. ",
            "A qubit decays for as long as it holds data, whether it is in a gate or waiting. One "
            "that rests in 0 is safe, and has no bar. Virtual Z rotations take no time, and are "
            "not drawn.",
        ),
        legend(_KINDS.items()),
        picture("Gates and waits", left + width + 30, bottom + 4, *parts, class_="timeline"),
    ]


def _spans(subject: Subject) -> tuple[Spans, float]:
    """When each qubit does each kind of thing, and when the last gate ends."""
    breakdown = subject.footprint.breakdown
    lengths = {"one": 1.0, "two": 1.0}
    if breakdown:
        lengths = {"one": breakdown.one_qubit_ns, "two": breakdown.two_qubit_ns}
    spans: Spans = collections.defaultdict(list)
    now = 0.0
    for moment in subject.footprint.circuit:
        longest = 0.0
        for op in moment:
            if isinstance(op.gate, cirq.WaitGate):
                is_known = not cirq.is_parameterized(op)
                longest = max(longest, float(op.gate.duration.total_nanos()) if is_known else 0)
            elif not isinstance(op.gate, cirq.ZPowGate) or cirq_google.PhysicalZTag() in op.tags:
                kind = (
                    "read" if cirq.is_measurement(op) else "one" if len(op.qubits) == 1 else "two"
                )
                longest = max(longest, lengths.get(kind, 0))
                for qubit in op.qubits:
                    spans[qubit, kind].append((now, now + lengths.get(kind, 0)))
        now += longest
    for qubit in subject.qubits():
        if breakdown and qubit in breakdown.qubits:
            spans[qubit, "wait"] = [breakdown.qubits[qubit][-2:]]
        elif times := [t for kind in _KINDS for span in spans[qubit, kind] for t in span]:
            spans[qubit, "wait"] = [(min(times), max(times))]
    return spans, now

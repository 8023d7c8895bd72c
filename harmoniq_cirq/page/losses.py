"""Where the fidelity goes: by stage, by cause and by qubit."""

from __future__ import annotations

import math
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from harmoniq_cirq.page.markup import legend, table, tag
from harmoniq_cirq.page.subject import Subject
from transpile import DepthReport

_CAUSES = {
    "two": "two-qubit gates",
    "one": "one-qubit gates",
    "wait": "decay",
    "read": "readout",
}
_STAGES = {
    "load": "loading the signal",
    "shift": "the shift",
    "downstream": "your circuit after the shift",
    "measure": "turning to the measured basis",
}

# For each row, its losses by the class that colours them. They add up, as logarithms do.
Rows = Mapping[str, Mapping[str, float]]


def losses_section(subject: Subject) -> list[Element]:
    report, breakdown = subject.report, subject.footprint.breakdown
    tolerance = {"tolerance": {"given-up": _loss(1 - report.tolerance_loss)}}
    tolerance = tolerance if report.tolerance_loss else {}
    readout = {"readout": {"read": _loss(report.readout_fidelity)}}
    stages = {
        _STAGES.get(name, name): _split(stage)
        for name, stage in (report.stages or {"the circuit": report}).items()
    }
    causes = {
        "gates": {"gates": _loss(report.gate_fidelity)},
        "decay": {"wait": _loss(report.idle_fidelity)},
    } | readout
    parts: Rows = {}
    if breakdown:
        names = subject.qubits()
        parts = {
            names[qubit]: dict(zip(_CAUSES, part, strict=False))
            for qubit, part in sorted(breakdown.qubits.items(), key=lambda item: -sum(item[1][:4]))
            if qubit in names
        }
        causes = {name: {k: sum(p[k] for p in parts.values())} for k, name in _CAUSES.items()}
    by_stage, by_cause = stages | tolerance | readout, causes | tolerance
    largest = (
        max(sum(row.values()) for rows in (by_stage, by_cause, parts) for row in rows.values()) or 1
    )
    too_old = tag("p", "The file is from an earlier release, which did not store this.")
    alone = " Each stage is estimated as if it ran alone." * bool(report.stages)
    return [
        tag("h3", "Where the fidelity goes"),
        tag(
            "p",
            "Each figure is the fidelity that this part alone would leave, and a longer bar is a "
            "larger loss, on one scale for all three tables. Within a table, the figures multiply "
            f"to about the estimate with readout.{alone}",
        ),
        legend([*_CAUSES.items(), ("gates", "all gates")]),
        tag("h4", "By stage"),
        _bars("stage", by_stage, largest),
        tag("h4", "By cause"),
        _bars("cause", by_cause, largest),
        tag("h4", "By qubit, the worst first"),
        _bars("qubit", parts, largest) if parts else too_old,
    ]


def _loss(fidelity: float) -> float:
    return -math.log(max(fidelity, 1e-300))


def _split(report: DepthReport) -> dict[str, float]:
    """Shares the loss of the report's own estimate between gates and decay."""
    parts = {"gates": _loss(report.gate_fidelity), "wait": _loss(report.idle_fidelity)}
    scale = _loss(report.noise_fidelity) / (sum(parts.values()) or 1)
    return {name: scale * loss for name, loss in parts.items()}


def _bars(what: str, rows: Rows, largest: float) -> Element:
    def bar(parts: Mapping[str, float]) -> Element:
        pieces = (
            tag("i", class_=colour, style=f"width:{abs(loss) / largest:.2%}")
            for colour, loss in parts.items()
        )
        return tag("div", *pieces, class_="bar")

    cells = ((name, f"{math.exp(-sum(p.values())):.3f}", bar(p)) for name, p in rows.items())
    return table((what, "fidelity", "loss"), cells, f"losses by-{what}")

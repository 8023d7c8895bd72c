"""Where the fidelity goes: by stage, by cause and by qubit."""

from __future__ import annotations

import math
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from harmoniq_cirq.page.markup import legend, table, tag
from harmoniq_cirq.page.subject import Subject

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
    report, breakdown = subject.report, subject.breakdown
    tolerance = {"tolerance": {"given-up": _loss(1 - report.tolerance_loss)}}
    tolerance = tolerance if report.tolerance_loss else {}
    readout = {"readout": {"read": _loss(report.readout_fidelity)}}
    stages = {
        _STAGES.get(name, name): {
            "gates": _loss(stage.gate_fidelity),
            "wait": _loss(stage.idle_fidelity),
        }
        for name, stage in (report.stages or {"the circuit": report}).items()
    }
    causes = {
        "gates": {"gates": _loss(report.gate_fidelity)},
        "decay": {"wait": _loss(report.idle_fidelity)},
    } | readout
    by_qubit = tag("p", "The file is from an earlier release, which did not store this.")
    if breakdown:
        names = subject.qubits()
        parts = {
            names[qubit]: dict(zip(_CAUSES, part, strict=False))
            for qubit, part in sorted(breakdown.qubits.items(), key=lambda item: -sum(item[1][:4]))
            if qubit in names
        }
        causes = {name: {k: sum(p[k] for p in parts.values())} for k, name in _CAUSES.items()}
        by_qubit = _bars("qubit", parts)
    alone = " Each stage is estimated as if it ran alone." * bool(report.stages)
    return [
        tag("h3", "Where the fidelity goes"),
        tag(
            "p",
            "Each figure is the fidelity that this part alone would leave, and a longer bar is a "
            "larger loss. Within a table, the figures multiply to a little less than the estimate "
            f"with readout, which allows for errors that cancel.{alone}",
        ),
        legend([*_CAUSES.items(), ("gates", "all gates")]),
        tag("h4", "By stage"),
        _bars("stage", stages | tolerance | readout),
        tag("h4", "By cause"),
        _bars("cause", causes | tolerance),
        tag("h4", "By qubit, the worst first"),
        by_qubit,
    ]


def _loss(fidelity: float) -> float:
    return -math.log(max(fidelity, 1e-300))


def _bars(what: str, rows: Rows) -> Element:
    largest = max(sum(parts.values()) for parts in rows.values()) or 1

    def bar(parts: Mapping[str, float]) -> Element:
        pieces = (
            tag("i", class_=colour, style=f"width:{abs(loss) / largest:.2%}")
            for colour, loss in parts.items()
        )
        return tag("div", *pieces, class_="bar")

    cells = ((name, f"{math.exp(-sum(p.values())):.3f}", bar(p)) for name, p in rows.items())
    return table((what, "fidelity", "loss"), cells, f"losses by-{what}")

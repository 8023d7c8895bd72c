"""The circuit's qubits and pairs on the chip."""

from __future__ import annotations

import collections
import statistics
from xml.etree.ElementTree import Element

import cirq

from harmoniq_cirq.page.markup import legend, picture, tag
from harmoniq_cirq.page.subject import Subject

_PITCH = 44
# A pair counts as good or poor if its error is this factor away from the chip's median.
_NOTABLE = 1.5
_BITS = (
    "The numbers are the register's bits, where 0 is the most significant. An ancilla is a helper "
    "qubit that starts and ends in 0. "
)
_NAMES = "Your qubits are named where they start. An ancilla is a helper qubit that starts in 0. "


def chip_section(subject: Subject) -> list[Element]:
    names, chip = subject.qubits(), subject.footprint.chip
    labels, is_number = subject.footprint.labels(), subject.footprint.names is None
    qubits = chip.qubits if chip else dict.fromkeys(names)
    top, left = min(q.row for q in qubits), min(q.col for q in qubits)
    rows, columns = max(q.row for q in qubits) - top + 1, max(q.col for q in qubits) - left + 1

    def at(qubit: cirq.GridQubit) -> tuple[float, float]:
        return (qubit.col - left + 1.2) * _PITCH, (qubit.row - top + 1.2) * _PITCH

    gates = collections.Counter(
        tuple(sorted(op.qubits))
        for op in subject.footprint.circuit.all_operations()
        if len(op.qubits) == 2 and not cirq.is_measurement(op)
    )
    errors: dict[tuple[cirq.Qid, ...], float] = {
        tuple(sorted(pair)): error for pair, error in (chip.pairs.items() if chip else ())
    }
    median = statistics.median(errors.values()) if errors else 0
    parts = [tag("text", str(left + k), x=(k + 1.2) * _PITCH, y=16) for k in range(columns)]
    parts += [tag("text", str(top + k), x=14, y=(k + 1.2) * _PITCH) for k in range(rows)]
    for pair in errors | dict.fromkeys(gates):
        (x1, y1), (x2, y2) = map(at, pair)  # type: ignore[arg-type]
        error = errors.get(pair, median)
        quality = (
            "poor" if error > _NOTABLE * median else "good" if error < median / _NOTABLE else "fair"
        )
        said = f"{gates[pair]} gates" + f", each with an error of {error:.2%}" * bool(chip)
        style = f"pair {quality} {'used' if gates[pair] else 'unused'}"
        parts.append(tag("line", tag("title", said), x1=x1, y1=y1, x2=x2, y2=y2, class_=style))
    for qubit, readout in qubits.items():
        x, y = at(qubit)
        said = names.get(qubit, f"unused ({qubit.row}, {qubit.col})")
        said += "" if readout is None else f", readout error {readout:.2%}"
        if qubit in names:
            style, label = (
                "bit" if qubit in subject.footprint.register else "ancilla",
                labels[qubit],
            )
            radius = 13 if len(label) < 4 else 18
            size = {"style": f"font-size:{min(12, 52 / len(label)):.3g}px"} if radius > 13 else {}
            parts.append(tag("circle", tag("title", said), cx=x, cy=y, r=radius, class_=style))
            parts.append(tag("text", label, x=x, y=y, class_=f"on-{style}", **size))
        else:
            style = "excluded" if readout is None else "spare"
            parts.append(tag("circle", tag("title", said), cx=x, cy=y, r=4.5, class_=style))
    extent = ((columns + 0.8) * _PITCH, (rows + 0.8) * _PITCH)
    keys = [
        ("bit", "a bit of the register" if is_number else "one of your qubits"),
        ("ancilla", "an ancilla"),
    ]
    if chip:
        keys += [
            ("good", f"gate error below {median / _NOTABLE:.2%}"),
            ("fair", f"near the median of {median:.2%}"),
            ("poor", f"above {median * _NOTABLE:.2%}"),
        ]
    return [
        tag("h3", "The layout on the chip"),
        tag(
            "p",
            _BITS if is_number else _NAMES,
            "Two-qubit gates run along the thick lines, and the margins give the chip's rows and "
            "columns.",
        ),
        legend(keys),
        picture("The layout on the chip", *extent, *parts, class_="chip"),
    ]

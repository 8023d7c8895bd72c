"""Turns a device's name into a `cirq_google.GridDevice`."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from typing import TypeAlias

import cirq
import cirq_google
import networkx as nx
from cirq_google.api import v2

PROCESSORS = ("willow_pink", "weber", "rainbow")
MAX_DEVICE_QUBITS = 4096

_PAIR_NS = {"cz": 42, "sqrt_iswap": 32, "syc": 12}
_OTHER_NS = {"phased_xz": 25, "meas": 600, "physical_zpow": 25, "virtual_zpow": 0, "wait": 0}

DeviceLike: TypeAlias = (
    str
    | cirq.Device
    | cirq_google.engine.AbstractProcessor
    | cirq_google.engine.ProcessorConfig
    | nx.Graph
)


def find_device(device: DeviceLike) -> tuple[str, cirq_google.GridDevice]:
    """Returns a device's name and the device. One equal to a bundled processor gets its name."""
    if isinstance(device, str):
        return device, _named_device(device)
    assert isinstance(device, cirq_google.GridDevice)
    for name in PROCESSORS:
        bundled = _named_device(name).metadata
        if (bundled.qubit_pairs, bundled.gateset) == (
            device.metadata.qubit_pairs,
            device.metadata.gateset,
        ):
            return name, device
    return "custom", device


@functools.lru_cache(maxsize=16)
def _named_device(name: str) -> cirq_google.GridDevice:
    if name in PROCESSORS:
        return cirq_google.engine.create_device_from_processor_id(name)
    match = re.fullmatch(r"grid:(\d+)x(\d+)|line:(\d+)", name)
    if not match:
        raise ValueError(
            f"Unknown device {name!r}. Choose from {', '.join(PROCESSORS)}, grid:RxC "
            "(such as grid:4x5) or line:N."
        )
    rows, columns = (1, int(match[3])) if match[3] else (int(match[1]), int(match[2]))
    if not 1 <= rows * columns <= MAX_DEVICE_QUBITS:
        raise ValueError(
            f"{name!r} has {rows * columns} qubits. Give it 1 to {MAX_DEVICE_QUBITS} qubits."
        )
    qubits = set(cirq.GridQubit.rect(rows, columns))
    pairs = [(qubit, other) for qubit in qubits for other in qubits & qubit.neighbors()]
    return ideal_device(qubits, pairs, _PAIR_NS)


def ideal_device(
    qubits: Iterable[cirq.GridQubit],
    pairs: Iterable[Iterable[cirq.GridQubit]],
    two_qubit_gates: Iterable[str],
) -> cirq_google.GridDevice:
    """A device with these pairs, on which gates take about as long as on Google's."""
    specification = v2.device_pb2.DeviceSpecification()
    specification.valid_qubits.extend(v2.qubit_to_proto_id(q) for q in sorted(qubits))
    targets = specification.valid_targets.add()
    targets.name = "2_qubit_targets"
    targets.target_ordering = v2.device_pb2.TargetSet.SYMMETRIC
    for pair in sorted({tuple(sorted(pair)) for pair in pairs}):
        targets.targets.add().ids.extend(map(v2.qubit_to_proto_id, pair))
    for name, duration in ({name: _PAIR_NS[name] for name in two_qubit_gates} | _OTHER_NS).items():
        gate = specification.valid_gates.add(gate_duration_picos=1000 * duration)
        getattr(gate, name).SetInParent()
    return cirq_google.GridDevice.from_proto(specification)

"""Makes a `cirq_google.GridDevice` of a processor, another Cirq device, or a graph."""

from __future__ import annotations

import contextlib
import warnings
from typing import Any

import cirq
import cirq_google
import networkx as nx

from transpile.device.calibration import CalibrationLike
from transpile.device.chip import Chip, HardwareWarning
from transpile.device.devices import PROCESSORS, DeviceLike, find_device, ideal_device
from transpile.native.synthesis import NATIVE_GATES


def as_grid_device(
    device: DeviceLike, calibration: CalibrationLike | None
) -> tuple[str | cirq_google.GridDevice | Chip, CalibrationLike | None]:
    """Returns a device that `load_chip` takes, and the given calibration or the processor's."""
    if isinstance(device, str | cirq_google.GridDevice | Chip):
        return device, calibration
    if isinstance(device, nx.Graph):
        return _from_graph(device, list(NATIVE_GATES)), calibration
    if isinstance(device, cirq.Device) and device.metadata is not None:
        listed = getattr(device.metadata, "gateset", None)
        gates = [name for name, gate in NATIVE_GATES.items() if listed is None or gate in listed]
        graph = nx.Graph(device.metadata.nx_graph)
        graph.add_nodes_from(device.metadata.qubit_set)
        return _from_graph(graph, gates), calibration
    if not any(hasattr(device, name) for name in ("get_device", "effective_device")):
        raise ValueError(
            "device must be a name, a processor, or a cirq.Device or a graph of grid qubits, not "
            f"{device!r}. From an engine, take engine.get_processor(name)."
        )
    found, own = _of_processor(device, wants_calibration=calibration is None)
    return as_grid_device(found, own if calibration is None else calibration)


def _of_processor(
    processor: Any, *, wants_calibration: bool
) -> tuple[cirq.Device, cirq_google.Calibration | None]:
    is_virtual = isinstance(processor, cirq_google.engine.SimulatedLocalProcessor)
    has_configs = hasattr(processor, "get_config") and not is_virtual
    config = processor.get_config() if has_configs else processor
    if hasattr(config, "effective_device"):
        device, calibration = config.effective_device, config.calibration
    else:
        device, calibration = processor.get_device(), None
        # A virtual processor need have none, and cirq-google 1.8 drops the method.
        with contextlib.suppress(AttributeError, ValueError, KeyError):
            calibration = processor.get_current_calibration()
    if is_virtual and isinstance(device, cirq_google.GridDevice):
        name = find_device(device)[0]
        bundled = name in PROCESSORS and cirq_google.engine.load_median_device_calibration(name)
        # The virtual machine's noise holds more than its calibration shows.
        calibration = None if calibration == bundled else calibration
    elif wants_calibration and not calibration and not is_virtual:
        warnings.warn(
            "The processor has no current calibration, so qubits are chosen by bundled or nominal "
            "figures. Give a calibration.",
            HardwareWarning,
            stacklevel=2,
        )
    return device, calibration or None


def _from_graph(graph: nx.Graph, gates: list[str]) -> cirq_google.GridDevice:
    strangers = [node for node in graph if not isinstance(node, cirq.GridQubit)]
    if strangers or not graph:
        raise ValueError(
            f"The device's qubits must be cirq.GridQubit, and it has {strangers[:1] or 'none'}. "
            "For a line, use the device line:N."
        )
    for a, b in graph.edges():
        if not a.is_adjacent(b):
            raise ValueError(
                f"The device couples {a} with {b}, and the compiler knows only pairs of neighbours "
                "on a square grid. Leave that pair out."
            )
    return ideal_device(list(graph), list(graph.edges()), gates)

"""A hash of an experiment's inputs, by which a run file recognizes its own task.

Stored runs depend on it: an argument that is added later must leave it as it is at its default.
"""

from __future__ import annotations

import hashlib
import json
import os
import pathlib
from collections.abc import Mapping
from typing import Any

import cirq
import cirq_google
import numpy as np

from harmoniq_cirq.analysis.window import Window


def fingerprint(inputs: Mapping[str, Any]) -> str:
    given = {name: value for name, value in inputs.items() if value is not None}
    return _digest(json.dumps(given, sort_keys=True, default=_plain).encode())


def digests(inputs: Mapping[str, Any]) -> dict[str, str]:
    """A short hash of each input, under the name that the user knows it by."""
    given = {name: value for name, value in inputs.items() if value is not None}
    return {"signals" if k == "source" else k: fingerprint({k: v})[:12] for k, v in given.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        # Adding zero turns -0.0 into 0.0.
        return [value.shape, _digest((value.astype("<c16") + 0).tobytes())]
    if isinstance(value, Window):
        # Rounded, since exp differs in its last bit between machines.
        return [[x, z, f"{weight:.9e}"] for (x, z), weight in value.items()]
    if isinstance(value, cirq.AbstractCircuit):
        return [[list(map(str, op.qubits)), _matrix(op)] for op in value.all_operations()]
    if isinstance(value, cirq.GridQubit):
        return [value.row, value.col]
    if isinstance(value, set | frozenset):
        return sorted(json.dumps(item, default=_plain) for item in value)
    if isinstance(value, cirq_google.GridDevice):
        return value.metadata.qubit_pairs
    if isinstance(value, cirq_google.GoogleNoiseProperties):
        return _noise_tables(value)
    if isinstance(value, cirq_google.Calibration):
        return {name: sorted(map(str, metric.items())) for name, metric in value.items()}
    if isinstance(value, os.PathLike):
        return _digest(pathlib.Path(value).read_bytes())
    return list(value) if isinstance(value, range) else int(value)


def _noise_tables(noise: cirq_google.GoogleNoiseProperties) -> list[list[str]]:
    """Every figure that changes a placement or a noisy shot, rounded like the window."""
    angles = {key: (g.theta, g.zeta, g.chi, g.gamma, g.phi) for key, g in noise.fsim_errors.items()}
    times = {kind.__name__: ns for kind, ns in noise.gate_times_ns.items()}
    tables: list[Mapping[Any, Any]] = [noise.t1_ns, noise.tphi_ns, noise.readout_errors]
    tables += [noise.gate_pauli_errors, angles, times]
    return [
        sorted(f"{key}: {[f'{v:.9e}' for v in np.ravel(entry)]}" for key, entry in table.items())
        for table in tables
    ]


def _matrix(op: cirq.Operation) -> Any:
    """A gate's action, since the repr of a user's own gate may hold its address."""
    if len(op.qubits) > 6 and (parts := cirq.decompose_once(op, None)) is not None:
        return cirq.Circuit(parts)
    return cirq.unitary(op).round(9)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()

"""Gathers a device, its calibration and the user's choice of qubits into a `Chip`."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Iterable
from typing import Any, Protocol

import cirq
import cirq_google

from transpile.device import calibration as calibrations
from transpile.device.calibration import CalibrationLike, PairErrors, QubitErrors
from transpile.device.chip import Chip, HardwareWarning
from transpile.device.devices import DeviceLike, find_device
from transpile.native.synthesis import NATIVE_GATES, GatesetLike, gateset_name

_PULSE = cirq.PhasedXZGate(x_exponent=0.5, z_exponent=0, axis_phase_exponent=0)


class ChipChoice(Protocol):
    """The compiler's options that say which chip to use."""

    @property
    def chip_choice(self) -> tuple[Any, ...]:
        """The device, calibration, gateset and qubits, and the excluded qubits and pairs."""


def load_chip(options: ChipChoice, live_name: str | None = None) -> Chip:
    """Gathers what is known of the device that the options name.

    A live processor has a `live_name`, so that it never takes a bundled calibration for its own.
    A backend has loaded its chip already, and gives that as the device.
    """
    device, calibration, *choice = options.chip_choice
    if isinstance(device, Chip):
        return device
    is_bundled = isinstance(device, str) and calibration is None
    read: Any = _read_chip if is_bundled else _read_chip.__wrapped__
    chip, cautions = read(device, live_name, calibration, *choice)
    for caution in cautions:
        warnings.warn(caution, HardwareWarning, stacklevel=3)
    return chip


@functools.lru_cache(maxsize=8)
def _read_chip(
    device: DeviceLike,
    live_name: str | None,
    calibration: CalibrationLike | None,
    gateset: GatesetLike | None,
    qubits: Iterable[Any] | None,
    exclude_qubits: Iterable[Any],
    exclude_pairs: Iterable[Iterable[Any]],
) -> tuple[Chip, list[str]]:
    """Returns the chip, and the warnings about it."""
    cautions = []
    name, grid = find_device(device)
    name = name if live_name is None else f"engine:{live_name}"
    noise, nominal, knows_readout = calibrations.find_noise(name, grid, calibration)
    if nominal:
        cautions.append(
            f"The calibration of {name} lacks some figures, so the layout and the estimate assume "
            f"{' and '.join(nominal)}, which is typical of Willow."
        )
    chosen = _choose_gateset(name, grid, noise, gateset)
    named = grid.metadata.qubit_set if qubits is None else qubits
    usable = _on_device(named, name, grid) - _on_device(exclude_qubits, name, grid)
    couplers = set(grid.metadata.qubit_pairs)
    for excluded in exclude_pairs:
        pair = frozenset(_on_device(excluded, name, grid))
        if pair not in grid.metadata.qubit_pairs:
            raise ValueError(f"{sorted(pair)} is no pair of {name}. Name two coupled qubits.")
        couplers.discard(pair)

    qubit_errors: dict[Any, QubitErrors] = dict.fromkeys(usable, QubitErrors())
    pair_errors: dict[Any, PairErrors] = dict.fromkeys(couplers, PairErrors())
    if noise is not None:
        qubit_errors = calibrations.qubit_errors(noise)
        pair_errors = calibrations.pair_errors(noise, chosen)
        if not pair_errors:
            stand_in = _choose_gateset(name, grid, noise, None)
            pair_errors = calibrations.pair_errors(noise, stand_in)
            cautions.append(
                f"{chosen} is not calibrated on {name}: the estimate borrows {stand_in}'s errors, "
                f"and a noisy simulation gives it none. Use gateset={stand_in!r}."
            )
    ordered = sorted(usable & qubit_errors.keys())
    if not ordered:
        raise ValueError(
            f"No qubit of {name} is both allowed and calibrated. Exclude fewer qubits, "
            "or give this device's own calibration."
        )
    index = {qubit: i for i, qubit in enumerate(ordered)}
    pairs: list[dict[int, PairErrors]] = [{} for _ in ordered]
    for a, b in sorted(map(sorted, couplers & pair_errors.keys())):
        if a in index and b in index:
            pairs[index[a]][index[b]] = pairs[index[b]][index[a]] = pair_errors[frozenset((a, b))]
    chip = Chip(
        name,
        grid,
        noise,
        chosen,
        ordered,
        [qubit_errors[qubit] for qubit in ordered],
        pairs,
        calibrations.gate_duration_ns(_PULSE, grid, noise),
        calibrations.gate_duration_ns(NATIVE_GATES[chosen], grid, noise),
        knows_readout,
        tuple(range(len(ordered))),
    )
    return chip, cautions


def _choose_gateset(
    name: str,
    device: cirq_google.GridDevice,
    noise: cirq_google.GoogleNoiseProperties | None,
    wanted: GatesetLike | None,
) -> str:
    valid = [key for key, gate in NATIVE_GATES.items() if gate in device.metadata.gateset]
    if not valid or any(gate not in device.metadata.gateset for gate in (_PULSE, cirq.T)):
        raise ValueError(
            f"Device {name} lacks a gate. It needs PhasedXZ, Z, and CZ, sqrt-iSWAP or SYC."
        )
    if wanted is not None:
        if gateset_name(wanted) not in valid:
            raise ValueError(
                f"{name} has no {gateset_name(wanted)} gate. Use {' or '.join(valid)}."
            )
        return gateset_name(wanted)
    if noise is not None:
        return calibrations.best_calibrated_gateset(noise, valid)
    # A gate listed without a duration, like Sycamore's CZ, is not really there.
    durations = (device.metadata.gate_durations or {}).items()
    timed = [
        k for k in valid if any(NATIVE_GATES[k] in f and t.total_picos() for f, t in durations)
    ]
    return (timed or valid)[0]


def _on_device(
    qubits: Iterable[Any], name: str, device: cirq_google.GridDevice
) -> set[cirq.GridQubit]:
    found = set(qubits)
    if missing := found - device.metadata.qubit_set:
        raise ValueError(
            f"{name} has no qubit {', '.join(sorted(map(str, missing)))}. "
            "Name its qubits as cirq.GridQubit or (row, column)."
        )
    return found

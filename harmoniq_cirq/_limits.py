"""The sizes past which work is refused before it starts. docs/limits.md explains them."""

from __future__ import annotations

import math

from harmoniq_cirq._memory import memory_ceiling

MAX_SIMULATE_QUBITS = 24
MAX_DENSITY_QUBITS = 12
MAX_NOISY_QUBITS = 20
MAX_LOAD_QUBITS = 12
MAX_TOMOGRAPHY_QUBITS = 12
MAX_QPCA_QUBITS = 5
MAX_MATRIX_SIDE = 8192
MAX_WINDOW_SIZE = 1_000_000
MAX_SHOTS = 10**10
MAX_CIRCUITS = 10**7
MAX_COUNTS = 10**8
MAX_FILE_BYTES = 2**31
MAX_SAMPLES = 2**27

COMPLEX_BYTES = 16
_SHOTS_A_SECOND = 5000


class TooLargeError(ValueError):
    """A size is past its limit."""


def format_bytes(size: int) -> str:
    if size >= 10**18:
        return f"2^{size.bit_length() - 1} bytes"
    power = (len(str(size)) - 1) // 3
    return f"{size / 1000**power:.3g} {('bytes', 'kB', 'MB', 'GB', 'TB', 'PB')[power]}"


def check_memory(what: str, memory: int, remedy: str, *, workers: int = 1) -> None:
    """Refuses work that takes more bytes than this process can have. `what` starts the message."""
    if memory > (ceiling := memory_ceiling(workers)):
        who = "this process" if workers == 1 else f"each of {workers} workers"
        raise TooLargeError(
            f"{what} would take about {format_bytes(int(memory))} of memory, and {who} can have "
            f"{format_bytes(ceiling)}. {remedy}"
        )


def check_limit(what: str, value: int, limit: int, memory: int, remedy: str) -> None:
    """Refuses `value` of `what` above `limit`, or if the machine lacks its bytes of `memory`."""
    if value > limit:
        raise TooLargeError(
            f"{_counted(value, what)} is past the limit of {limit:,}: "
            f"it would take about {format_bytes(memory)} of memory. {remedy}"
        )
    check_memory(_counted(value, what), memory, remedy)


def _counted(value: int, what: str) -> str:
    return f"{value:,} {what}" if value < 10**18 else f"About 2^{value.bit_length() - 1} {what}"


def check_samples(
    samples: int, remedy: str = "Use fewer or shorter signals.", *, bytes_each: int = 8
) -> None:
    """`bytes_each` is what the work at hand takes for a sample, in all its copies."""
    check_limit("samples in all signals", samples, MAX_SAMPLES, bytes_each * samples, remedy)


def check_simulated_qubits(qubits: int, remedy: str) -> None:
    check_limit(
        "qubits to simulate", qubits, MAX_SIMULATE_QUBITS, 4 * COMPLEX_BYTES << qubits, remedy
    )


def check_shots(shots: int, remedy: str) -> int:
    """Shots that are only counted take no memory of their own."""
    shots = check_whole("shots", shots)
    if shots > MAX_SHOTS:
        days = min(shots, 10**300) / _SHOTS_A_SECOND / 86_400
        raise TooLargeError(
            f"{_counted(shots, 'shots')} is past the limit of {MAX_SHOTS:,}: on a processor that "
            f"takes {_SHOTS_A_SECOND:,} a second, it would take about {days:.3g} days. {remedy}"
        )
    return shots


def check_noise(noise: float) -> None:
    if not (math.isfinite(noise) and noise >= 0):
        raise ValueError(f"noise must be a standard deviation of 0 or more, not {noise!r}.")


def check_whole(name: str, value: object, least: int = 1) -> int:
    """Returns `value` if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return value.__index__()


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"Unknown {name} {value!r}. Choose from {', '.join(choices)}.")

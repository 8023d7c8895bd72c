"""Timing, tables, and the simulated fidelity that several benchmarks share."""

import functools
import time

import cirq
import cirq_google
import numpy as np

import harmoniq_cirq as hq
from harmoniq_cirq.execution.backends.density import DensityProgram
from harmoniq_cirq.execution.backends.qvm import with_noise


def timed(function, repeats=1, clock=time.perf_counter):
    """Returns the last result and the shortest time."""
    times = []
    for _ in range(repeats):
        start = clock()
        result = function()
        times.append(clock() - start)
    return result, min(times)


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names):
    print()
    print_row(*names)
    print("|" + "---|" * len(names))


def equatorial_state(n, seed):
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(n))
    return cirq.kron(*([[1, phase]] for phase in phases)).ravel() / 2 ** (n / 2)


@functools.cache
def noise_of(processor):
    return cirq_google.engine.load_device_noise_properties(processor)


def simulated_fidelity(circuit, inputs, outputs, processor, state):
    """The overlap with the state shifted by 3, under Cirq's noise model for the processor.

    Perfect gates load the state before, and unload the right answer after.
    """
    noisy = with_noise(circuit, noise_of(processor))
    unload = cirq.inverse(hq.prepare_state(np.roll(state, 3), outputs))
    program = DensityProgram(hq.prepare_state(state, inputs) + noisy + unload, outputs)
    return float(program.probabilities({}, 1)[0, 0])


def fidelity_of(compiled, state):
    registers = (compiled.input_qubits, compiled.output_qubits)
    return simulated_fidelity(compiled.resolve(3, 0), *registers, compiled.report.device, state)

"""One step of a noisy variational loop: `GridSampler` against Cirq's virtual machine and qsim.

A step estimates the energy of an Ising chain at new angles, from shots in two bases. The rivals are
handed our compiled circuit and its values ready-made, so all simulate the same gates under the same
noise model, on one thread. Each is timed, by the processor's clock, after a first step that
compiles and builds its model.
"""

import time

import cirq
import cirq_google
import numpy as np
import qsimcirq
import sympy
import threadpoolctl

import harmoniq_cirq as hq
from benchmarks.common import noise_of, print_header, print_row, timed
from harmoniq_cirq.execution.backends.qvm import with_noise

CASES = {6: 1000, 16: 100}


def ansatz(qubits, layers=3):
    circuit, names = cirq.Circuit(), sympy.numbered_symbols("t")
    for layer in range(layers + 1):
        circuit += (cirq.ry(next(names)).on(qubit) for qubit in qubits)
        for start in (0, 1) * (layer < layers):
            circuit += map(cirq.CZ, qubits[start::2], qubits[start + 1 :: 2])
    return circuit


def in_both_bases(sampler, circuit, qubits):
    """Our native circuits for the two bases, each with the way from angles to its values."""
    turns = ([], cirq.H.on_each(qubits))
    return [sampler.compile(circuit + turn + cirq.measure(qubits, key="m")) for turn in turns]


def energy_of(z_result, x_result):
    z, x = (1.0 - 2 * result.measurements["m"] for result in (z_result, x_result))
    return (z[:, 1:] * z[:, :-1]).sum(axis=1).mean() + x.sum(axis=1).mean()


def steps(n, shots):
    qubits, rng = cirq.LineQubit.range(n), np.random.default_rng(1)
    circuit, ours = ansatz(qubits), hq.GridSampler("qvm", seed=1)
    angles = {name: rng.uniform(-1, 1) for name in sorted(cirq.parameter_names(circuit))}
    ising = sum(cirq.Z(a) * cirq.Z(a + 1) for a in qubits[:-1]) + sum(map(cirq.X, qubits))
    native = [(c.circuit, c.resolver(angles)) for c in in_both_bases(ours, circuit, qubits)]
    noisy = [(with_noise(c, noise_of("willow_pink")), values) for c, values in native]

    def on(sampler, circuits):
        return lambda: energy_of(*(sampler.run(c, values, shots) for c, values in circuits))

    def machine(simulator, **options):
        engine = cirq_google.engine.create_default_noisy_quantum_virtual_machine(
            "willow_pink", simulator, seed=1, **options
        )
        return on(engine.get_sampler("willow_pink"), native)

    yield (
        "GridSampler",
        lambda: ours.sample_expectation_values(circuit, ising, num_samples=shots, params=angles)[0][
            0
        ],
    )
    yield "Cirq's virtual machine, on qsim", machine(qsimcirq.QSimSimulator)
    if n <= 10:
        yield "Cirq's virtual machine, on density matrices", machine(cirq.DensityMatrixSimulator)
        yield (
            "Cirq's density matrices, noise added once",
            on(cirq.DensityMatrixSimulator(seed=1), noisy),
        )
    yield "qsim, noise added once", on(qsimcirq.QSimSimulator(seed=1), noisy)


def main():
    print_header("qubits", "shots", "sampler", "energy", "CPU seconds", "ours / theirs")
    for n, shots in CASES.items():
        ours = None
        for name, step in steps(n, shots):
            step()
            energy, seconds = timed(step, repeats=3, clock=time.process_time)
            ours = ours or seconds
            print_row(n, shots, name, f"{energy:.2f}", f"{seconds:.3f}", f"{ours / seconds:.3f}")


if __name__ == "__main__":
    with threadpoolctl.threadpool_limits(1):
        main()

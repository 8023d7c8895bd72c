"""Calibrations made for the tests."""

import cirq
import cirq_google
import numpy as np


def willow_with_only_readout_errors():
    """Large errors, which differ between 0 and 1 and between neighbours."""
    noise = cirq_google.engine.load_device_noise_properties("willow_pink")
    misread = {q: [0.02 + 0.01 * (q.col % 3), 0.1 + 0.05 * (q.row % 2)] for q in noise.qubits}
    return noise.with_params(
        t1_ns=1e15,
        tphi_ns=1e15,
        gate_pauli_errors=0.0,
        fsim_errors=cirq.PhasedFSimGate(0),
        readout_errors=misread,
    )


def todays_metrics():
    """Willow's figures under the names of Cirq's docs/google/calibration.md, which has no T1."""
    old = cirq_google.engine.load_median_device_calibration("willow_pink")
    names = {
        "zero_error": "single_qubit_p00_error",
        "one_error": "single_qubit_p11_error",
        "sq_rb_pauli_error": "single_qubit_rb_pauli_error_per_gate",
        "cz_inferred_gate_error_pauli": "two_qubit_parallel_cz_gate_xeb_pauli_error_per_cycle",
    }
    metrics = {new: dict(old[name]) for new, name in names.items()}
    return metrics | {f"{name}_ERR": {key: [1e-5] for key in metrics[name]} for name in names}


class Misreading(cirq.Sampler):
    """Reads the i-th measured qubit's 0 as 1 with the chance 0.02 (i + 1), and 1 as 0 with 0.15."""

    def __init__(self, sampler):
        self._sampler, self._rng = sampler, np.random.default_rng(0)

    def run_sweep(self, program, params, repetitions=1):
        results = self._sampler.run_sweep(program, params, repetitions)
        for bits in (result.records["m"] for result in results):
            chances = np.where(bits, 0.15, 0.02 * (1 + np.arange(bits.shape[-1])))
            bits ^= self._rng.random(bits.shape) < chances
        return results


def googles_virtual_machine(processor, job, shots):
    """Runs a job's first point on Google's virtual machine, with its noise on waiting qubits.

    The simulators of Cirq's 1.8 pre-release hand the noise model one moment at a time, and it then
    forgets the qubits that wait in that moment. There, the noise is added to the circuit first.
    """
    engine = cirq_google.engine.create_default_noisy_quantum_virtual_machine(
        processor, cirq.DensityMatrixSimulator, seed=1
    )
    model = cirq_google.NoiseModelFromGoogleNoiseProperties(
        cirq_google.engine.load_device_noise_properties(processor)
    )
    waiting, busy = job.circuit[-1].operations[0].qubits[:2]
    pulse = cirq.PhasedXZGate(x_exponent=1, z_exponent=0, axis_phase_exponent=0)
    probe = cirq.Circuit.from_moments(pulse(waiting), pulse(busy))
    states = (
        cirq.DensityMatrixSimulator(noise=noise).simulate(circuit).final_density_matrix
        for circuit, noise in ((probe, model), (probe.with_noise(model), None))
    )
    if np.allclose(*states, atol=1e-5):
        return engine.get_sampler(processor).run(job.circuit, job.params[0], shots)
    noisy = cirq.resolve_parameters(job.circuit, job.params[0]).with_noise(model)
    return cirq.DensityMatrixSimulator(seed=1).run(noisy, repetitions=shots)


def with_z_errors(circuit, exponent):
    """`Z**exponent` on both qubits after each two-qubit gate."""
    return cirq.Circuit(
        [
            op,
            *(cirq.Z**exponent).on_each(
                op.qubits * (len(op.qubits) == 2 and not cirq.is_measurement(op))
            ),
        ]
        for op in circuit.all_operations()
    )


def fidelity_under_slow_errors(circuit, inputs, t2_star_ns=np.inf, zz_khz=0, draws=16):
    """The mean state fidelity with phases after each moment, for random states and detunings."""
    order, rng = [*sorted(circuit.all_qubits() - set(inputs)), *inputs], np.random.default_rng(0)
    bits = np.arange(2 ** len(order))[:, None] >> np.arange(len(order))[::-1] & 1
    near = np.triu([[a.is_adjacent(b) for b in order] for a in order])
    rates = rng.normal(size=(draws, len(order))) @ bits.T * np.sqrt(2) / t2_star_ns
    rates += 2e-6 * np.pi * zz_khz * np.einsum("ka,ab,kb->k", bits, near, bits)
    states = np.zeros((2, draws, len(bits)), dtype=complex)
    states[..., : 2 ** len(inputs)] = [
        cirq.testing.random_superposition(2 ** len(inputs), random_state=k) for k in range(draws)
    ]
    for moment in circuit:
        tensor = states.reshape(2 * draws, *(2,) * len(order))
        arguments = cirq.ApplyUnitaryArgs(tensor, np.empty_like(tensor), range(1, len(order) + 1))
        states = cirq.apply_unitaries(moment, order, arguments).reshape(states.shape)
        is_pulse = any(abs(cirq.unitary(op)[0, 1]) > 1e-9 for op in moment)
        states[1] *= np.exp(
            1j * rates * (42 if max(map(cirq.num_qubits, moment)) > 1 else 25 * is_pulse)
        )
    return np.mean(abs(np.vecdot(*states)) ** 2)

"""Slow, obviously right definitions that the tests hold the package against."""

import cirq
import cirq_google
import numpy as np


def weyl_matrix(n, x, z):
    d = 2**n
    shift = np.roll(np.eye(d), x % d, axis=0)
    clock = np.diag(np.exp(2j * np.pi * (z % d) * np.arange(d) / d))
    return np.exp(-1j * np.pi * (x * z % (2 * d)) / d) * clock @ shift


def random_signals(m, length, seed=0):
    """Complex, of unequal norm, and unlike their own reversal or conjugate in both bases."""
    rng = np.random.default_rng(seed)
    signals = rng.normal(size=(m, length)) + 1j * rng.normal(size=(m, length))
    signals *= np.linspace(2, 0.2, length) ** 2
    signals += rng.normal(size=(m, 1)) * 2 * np.exp(2j * np.pi * np.arange(length) / length)
    return signals * np.linspace(0.5, 3, m)[:, None]


def literal_state(signals, center=True):
    rows = signals - signals.mean(axis=0) if center else signals
    rho = sum(np.outer(row, row.conj()) for row in rows)
    return rho / np.trace(rho)


def literal_channel(rho, window):
    n = len(rho).bit_length() - 1
    return sum(
        weight * weyl_matrix(n, x, z) @ rho @ weyl_matrix(n, x, z).conj().T
        for (x, z), weight in window.items()
    )


def act(compiled, x, z, state):
    """Runs a compiled shift on a state; returns the part in which every ancilla is |0>."""
    circuit = cirq.resolve_parameters(compiled.circuit, compiled.resolver(x, z))
    ancillas = sorted(circuit.all_qubits() - set(compiled.input_qubits))
    order = [*ancillas, *compiled.input_qubits]
    start = np.zeros(2 ** len(order), dtype=complex)
    start[: len(state)] = state
    final = circuit.final_state_vector(initial_state=start, qubit_order=order, dtype=complex)
    axes = [compiled.input_qubits.index(q) for q in compiled.output_qubits]
    return final[: len(state)].reshape((2,) * len(axes)).transpose(axes).ravel()


def assert_acts_as_weyl(compiled, x, z, seed=0):
    n = len(compiled.input_qubits)
    state = cirq.testing.random_superposition(2**n, random_state=seed)
    cirq.testing.assert_allclose_up_to_global_phase(
        act(compiled, x, z, state), weyl_matrix(n, x, z) @ state, atol=1e-7
    )


def binomial_bound(probabilities, shots):
    """Five standard deviations of each frequency, and two counts for those near zero."""
    return 5 * np.sqrt(probabilities * (1 - probabilities) / shots) + 2 / shots


def literal_probabilities(signals, window, basis, center=True):
    rho = literal_channel(literal_state(signals, center), window)
    change = (
        np.fft.fft(np.eye(len(rho)), norm="ortho") if basis == "frequency" else np.eye(len(rho))
    )
    return np.diag(change @ rho @ change.conj().T).real.clip(0, 1)


def assert_within_shot_noise(result, probabilities):
    excess = abs(result.probabilities - probabilities) - binomial_bound(probabilities, result.shots)
    assert excess.max() < 0


def overlap(vectors, others):
    """The mean squared cosine of the angles between two subspaces."""
    return np.linalg.norm(vectors.conj().T @ others) ** 2 / vectors.shape[1]


def assert_compiles_to(compiled, circuit, values=None, seed=0):
    """The native circuit does to a random state what Cirq says the user's circuit does."""
    qubits = sorted(circuit.all_qubits())
    state = cirq.testing.random_superposition(2 ** len(qubits), random_state=seed)
    options = {"dtype": complex, "ignore_terminal_measurements": True}
    resolved = cirq.resolve_parameters(circuit, values or {})
    wanted = resolved.final_state_vector(initial_state=state, qubit_order=qubits, **options)

    native = cirq.resolve_parameters(compiled.circuit, compiled.resolver(values))
    order = [*sorted(native.all_qubits() - set(compiled.input_qubits)), *compiled.input_qubits]
    start = np.pad(state, (0, 2 ** len(order) - len(state)))
    final = native.final_state_vector(initial_state=start, qubit_order=order, **options)
    ends = [*(q for q in order if q not in compiled.output_qubits), *compiled.output_qubits]
    found = final.reshape((2,) * len(order)).transpose([order.index(q) for q in ends]).ravel()
    found = found[: len(state)]
    np.testing.assert_allclose(
        found, wanted * np.exp(1j * np.angle(np.vdot(wanted, found))), atol=1e-6
    )


def two_qubit_gates(circuit):
    return sum(
        len(op.qubits) == 2 and not cirq.is_measurement(op) for op in circuit.all_operations()
    )


def cirqs_count(circuit, device, gateset):
    """The two-qubit gates that Cirq's router and its target gateset give, with nothing of ours."""
    targets = {
        "cz": cirq.CZTargetGateset(),
        "sqrt_iswap": cirq.SqrtIswapTargetGateset(),
        "syc": cirq_google.SycamoreTargetGateset(),
    }
    if any(len(op.qubits) > 2 for op in circuit.all_operations()):
        circuit = cirq.Circuit(cirq.decompose(circuit, keep=lambda op: len(op.qubits) <= 2))
    graph = cirq_google.engine.create_device_from_processor_id(device).metadata.nx_graph
    routed = cirq.RouteCQC(graph)(circuit)
    return two_qubit_gates(cirq.optimize_for_target_gateset(routed, gateset=targets[gateset]))


def short_shift(states, x, z, bits):
    """Adds x to the lowest bits of each index, with no carry beyond them, and applies Z^z."""
    k, block = np.arange(states.shape[-1]), 2**bits
    moved = np.zeros(states.shape, dtype=complex)
    moved[..., k - k % block + (k + x) % block] = states
    return moved * np.exp(2j * np.pi * z * k / len(k))


def state_of_job(job, point=0):
    """The state that a job's circuit leaves on its measured qubits, with all ancillas in |0>."""
    circuit = cirq.resolve_parameters(job.circuit[:-1], job.params[point])
    register = job.circuit[-1].operations[0].qubits
    order = [*sorted(circuit.all_qubits() - set(register)), *register]
    return circuit.final_state_vector(qubit_order=order, dtype=complex)[: 2 ** len(register)]


def two_axis_sum(stack, windows):
    """The augmented state of images, by rolling and modulating each under every pair of shifts."""
    rows, columns = np.indices(stack.shape[1:]) / np.array(stack.shape[1:])[:, None, None]
    total = 0
    for image in stack - stack.mean(axis=0):
        for (x0, z0), first in windows[0].items():
            for (x1, z1), second in windows[1].items():
                wave = np.exp(2j * np.pi * (z0 * rows + z1 * columns))
                copy = (wave * np.roll(image, (x0, x1), axis=(0, 1))).ravel()
                total = total + first * second * np.outer(copy, copy.conj())
    return total / np.trace(total)

"""Calibrations made for the tests."""

import cirq
import cirq_google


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

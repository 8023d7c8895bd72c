"""What each cure gains and costs under each error that Cirq's model of Willow leaves out."""

import cirq
import cirq_google
import numpy as np

import harmoniq_cirq as hq
from benchmarks.common import print_header, print_row
from tests.noise import fidelity_under_slow_errors

N, SHOTS, Z_ERROR = 5, 10**7, 0.03
WINDOW = hq.Window({(3, 1): 1, (-2, 2): 1})
# These sizes are assumptions.
ERRORS = {
    "Willow's model": {},
    "and T2* = 5 µs": {"t2_star_us": 5},
    f"and Z**{Z_ERROR}": {"z_phase_error": Z_ERROR},
    "and 100 kHz of ZZ": {"zz_khz": 100},
    "and all three": {"t2_star_us": 5, "z_phase_error": Z_ERROR, "zz_khz": 100},
}


def measured_gates(exponent):
    """What a perfect calibration of every pair would find."""
    error = cirq.unitary(cirq.Z**exponent)
    gate = cirq.PhasedFSimGate.from_matrix(np.kron(error, error) @ cirq.unitary(cirq.CZ))
    device = cirq_google.engine.create_device_from_processor_id("willow_pink")
    return {tuple(pair): gate for pair in device.metadata.qubit_pairs}


def cures(errors):
    phases = measured_gates(errors.get("z_phase_error", 0))
    return {
        "none": {},
        "decouple": {"decouple": True},
        "twirl": {"twirl": True, "flip_readout": False},
        "flip_readout": {"flip_readout": True},
        "z_phases": {"z_phases": phases},
        "all four": {"decouple": True, "twirl": True, "z_phases": phases},
    }


def experiment(strategy, errors, cure, basis, seed):
    signal = cirq.testing.random_superposition(2**N, random_state=seed)[None]
    options = {
        "center": False,
        "strategy": strategy,
        "loader": "fitted",
        "max_qubits": N + 2,
        **cure,
    }
    return hq.Experiment(
        signal, SHOTS, hq.QvmBackend(**errors), "willow_pink", basis, WINDOW, seed, **options
    )


def distance(*setting):
    cases = (("time", 0), ("frequency", 1))
    return np.mean([experiment(*setting, *case).run().distance for case in cases])


def against_cirq():
    print_header("Strategy", "Error", "none", "Cirq's", "ours", "Cirq's pulses", "our pulses")
    for strategy in ("ripple", "qft"):
        plain, ours = (hq.compile_weyl(N, strategy=strategy, decouple=on) for on in (False, True))
        circuits = [
            plain.resolve(11, 3),
            cirq.add_dynamical_decoupling(plain.resolve(11, 3)),
            ours.resolve(11, 3),
        ]
        pulses = [
            sum(
                len(op.qubits) == 1 and not isinstance(op.gate, cirq.ZPowGate)
                for op in one.all_operations()
            )
            for one in circuits
        ]
        for name, error in (
            ("T2* = 2 µs", {"t2_star_ns": 2000}),
            ("100 kHz of ZZ", {"zz_khz": 100}),
        ):
            found = (
                fidelity_under_slow_errors(one, plain.input_qubits, draws=200, **error)
                for one in circuits
            )
            print_row(
                strategy, name, *(f"{f:.3f}" for f in found), *(k - pulses[0] for k in pulses[1:])
            )


def main():
    print(f"\nThe distance from the exact probabilities at n = {N}, for ripple / qft.")
    print_header("Errors", *cures({}))
    for name, errors in ERRORS.items():
        cells = (
            " / ".join(f"{distance(strategy, errors, cure):.3f}" for strategy in ("ripple", "qft"))
            for cure in cures(errors).values()
        )
        print_row(name, *cells)
    reports = [experiment("ripple", {}, cure, "time", 0).report for cure in cures({}).values()]
    print_row("One-qubit pulses, with ripple", *(r.one_qubit_gates for r in reports))
    print_row("Duration in ns, with ripple", *(f"{r.duration_ns:.0f}" for r in reports))
    print("\nThe state fidelity of a shift under one slow error alone, by kind of decoupling.")
    against_cirq()


if __name__ == "__main__":
    main()

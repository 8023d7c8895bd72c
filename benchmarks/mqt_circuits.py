"""MQT Bench, from the Munich Quantum Toolkit, as files that every compiler reads alike."""

import mqt.bench
import mqt.bench.benchmarks
import qiskit
import qiskit.qasm2

SIZES = (5, 10, 20, 35, 60)
MOST_CZ = 10_000
# The compiler was tuned on the other families, and only judged on these. Two thresholds, which say
# when the search for rotations is worth its time, were set with `rg_qft_multiplier` in view.
SET_ASIDE = (
    *("ae", "bmw_quark_copula", "dj", "half_adder", "hhl", "hrs_cumulative_multiplier"),
    *("qftentangled", "qnn", "qpeinexact", "qwalk", "rg_qft_multiplier"),
    *("vbe_ripple_carry_adder", "vqe_su2", "wstate"),
)
# Gates of qelib1.inc. Qiskit breaks wider ones down, so that all compilers start from the same.
GATES = (
    *("u3", "u2", "u1", "rx", "ry", "rz", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx"),
    *("cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "rxx", "rzz", "swap", "ccx", "cswap"),
)
# These grow exponentially, and take hours to generate far past the limit on gates.
_WIDEST = {"grover": 12, "qwalk": 20, "shor": 20}


def source_of(family, qubits):
    """The circuit's gates as OpenQASM 2, or None if it has no such size or measures midway."""
    try:
        circuit = mqt.bench.get_benchmark(family, mqt.bench.BenchmarkLevel.ALG, qubits)
    except (ValueError, AssertionError):
        return None
    circuit.remove_final_measurements()
    circuit = qiskit.transpiler.passes.RemoveBarriers()(circuit)
    if {"measure", "reset", "if_else"} & circuit.count_ops().keys():
        return None
    return as_source(circuit)


def as_source(circuit):
    plain = qiskit.transpile(
        circuit, basis_gates=list(GATES), optimization_level=0, qubits_initially_zero=False
    )
    return qiskit.qasm2.dumps(plain)


def sources():
    """Yields each family's name, size and file, at the nearest sizes to `SIZES` that it has."""
    for family in mqt.bench.benchmarks.get_available_benchmark_names():
        taken = set()
        for size in SIZES:
            near = range(max(size - 3, 5), min(size + 3, _WIDEST.get(family, 60)) + 1)
            files = ((n, source_of(family, n)) for n in sorted(near, key=lambda n: abs(n - size)))
            qubits, text = next((found for found in files if found[1]), (None, ""))
            if text.count("\n") > 3 * MOST_CZ:
                break
            if text and qubits not in taken:
                taken.add(qubits)
                yield family, qubits, text

"""The paper's circuit with a symbolic shift, compiled for Willow by three general compilers.

Each rival returns candidates, and is credited with its best count and its best depth, even when
those come from different candidates. Qiskit gets the calibration as a `Target`. Cirq's router and
pytket's default mapping take none.
"""

import dataclasses
import functools
from collections.abc import Callable

import cirq
import cirq_google
import numpy as np
import pytket
import pytket.architecture
import pytket.passes
import pytket.predicates
import qiskit
import qiskit.circuit.library
import qiskit.synthesis
import sympy

import harmoniq_cirq as hq
from benchmarks.common import noise_of

DEVICE = cirq_google.engine.create_device_from_processor_id("willow_pink")
QUBITS = sorted(DEVICE.metadata.qubit_set)
PAIRS = sorted(tuple(sorted(map(QUBITS.index, pair))) for pair in DEVICE.metadata.qubit_pairs)
ARCHITECTURE = pytket.architecture.Architecture(PAIRS)
SEEDS = range(5)


@dataclasses.dataclass
class Candidate:
    """`resolve` gives the operations of a shift by `x`, and the register before and after."""

    pairs: list
    resolve: Callable

    @property
    def count(self):
        return len(self.pairs)

    @property
    def depth(self):
        busy = {}
        for a, b in self.pairs:
            busy[a] = busy[b] = 1 + max(busy.get(a, 0), busy.get(b, 0))
        return max(busy.values(), default=0)


def as_native_layers(operations):
    """Gives a rival's circuit the courtesies of ours: merged gates, virtual Z, even layers."""
    merged = cirq.merge_single_qubit_gates_to_phxz(cirq.Circuit(operations))
    layers, free = {}, {}
    for op in cirq.eject_z(merged).all_operations():
        step = max(free.get(qubit, 0) for qubit in op.qubits)
        step += (step + len(op.qubits) - 1) % 2
        if len(op.qubits) == 1:
            gate = cirq.PhasedXZGate.from_matrix(cirq.unitary(op))
            virtual = abs(gate.x_exponent) < 1e-9
            op = (cirq.Z**gate.z_exponent if virtual else gate).on(*op.qubits)
        layers.setdefault(step, []).append(op)
        free.update(dict.fromkeys(op.qubits, step + 1))
    return cirq.Circuit.from_moments(*(layers[step] for step in sorted(layers)))


def with_cirq(n):
    register = cirq.LineQubit.range(n)
    circuit = hq.weyl_circuit(register, *sympy.symbols("x z"))
    routed, placed, moved = cirq.RouteCQC(DEVICE.metadata.nx_graph).route_circuit(circuit)
    native = cirq.optimize_for_target_gateset(routed, gateset=cirq.CZTargetGateset())

    def resolve(x):
        inputs = [placed[qubit] for qubit in register]
        resolved = cirq.resolve_parameters(native, {"x": x, "z": 0})
        return resolved.all_operations(), inputs, [moved[qubit] for qubit in inputs]

    return [
        Candidate([op.qubits for op in native.all_operations() if len(op.qubits) == 2], resolve)
    ]


def qiskit_shifts(n):
    """The textbook and the line QFT, and the ripple adder with x in a second register."""
    x, z = qiskit.circuit.Parameter("x"), qiskit.circuit.Parameter("z")
    shifts = []
    for transform in (qiskit.synthesis.synth_qft_full, qiskit.synthesis.synth_qft_line):
        for swaps in (False, True):
            if transform is qiskit.synthesis.synth_qft_full and swaps:
                continue
            circuit = qiskit.QuantumCircuit(n)
            circuit.compose(transform(n, do_swaps=swaps), inplace=True)
            for bit in range(n):
                circuit.p(np.pi * x / 2 ** (n - 1 - bit if swaps else bit), bit)
            circuit.compose(transform(n, do_swaps=swaps).inverse(), inplace=True)
            shifts.append(circuit)
    adder = qiskit.QuantumCircuit(2 * n + 1)
    bits = qiskit.circuit.ParameterVector("bit", n)
    for bit in range(n):
        adder.rx(np.pi * bits[bit], n + bit)
    wires = [*range(n, 2 * n), *range(n), 2 * n]
    adder.compose(qiskit.synthesis.adder_ripple_c04(n, "fixed"), wires, inplace=True)
    for bit in range(n):
        adder.rx(np.pi * bits[bit], n + bit)
    for circuit in [*shifts, adder]:
        for bit in range(n):
            circuit.p(np.pi * z / 2 ** (n - 1 - bit), bit)
    return [*shifts, adder]


@functools.cache
def qiskit_target():
    """Willow's gates with the calibration's errors and durations, and its qubits' lifetimes."""
    noise, properties = noise_of("willow_pink"), qiskit.transpiler.InstructionProperties
    lifetimes = [
        (noise.t1_ns[q], 1 / (0.5 / noise.t1_ns[q] + 1 / noise.tphi_ns[q])) for q in QUBITS
    ]
    target = qiskit.transpiler.Target(
        num_qubits=len(QUBITS),
        qubit_properties=[
            qiskit.providers.QubitProperties(t1 / 1e9, t2 / 1e9) for t1, t2 in lifetimes
        ],
    )

    def calibrated(kind, wires):
        # Qiskit takes average gate errors, which are a little lower than Pauli errors.
        error = noise.gate_pauli_errors[cirq.OpIdentifier(kind, *(QUBITS[w] for w in wires))]
        return properties(noise.gate_times_ns[kind] / 1e9, error / (1 + 0.5 ** len(wires)))

    library, singles = qiskit.circuit.library, [(wire,) for wire in range(len(QUBITS))]
    pairs = [*PAIRS, *(pair[::-1] for pair in PAIRS)]
    target.add_instruction(library.CZGate(), {p: calibrated(cirq.CZPowGate, p) for p in pairs})
    for gate in (library.SXGate(), library.XGate()):
        target.add_instruction(gate, {w: calibrated(cirq.PhasedXZGate, w) for w in singles})
    virtual = library.RZGate(qiskit.circuit.Parameter("angle"))
    target.add_instruction(virtual, dict.fromkeys(singles, properties(0, 0)))
    readout = {w: properties(None, np.mean(noise.readout_errors[QUBITS[w[0]]])) for w in singles}
    target.add_instruction(qiskit.circuit.Measure(), readout)
    return target


def qiskit_transpile(circuit, n, seed, from_zero=False):
    result = qiskit.transpile(
        circuit,
        target=qiskit_target(),
        optimization_level=3,
        seed_transpiler=seed,
        qubits_initially_zero=from_zero,
    )

    def wires(step):
        return [QUBITS[result.find_bit(qubit).index] for qubit in step.qubits]

    def resolve(x):
        values = {
            p: x >> p.index & 1 if "[" in p.name else x * (p.name == "x") for p in result.parameters
        }
        bound = result.assign_parameters({p: float(value) for p, value in values.items()})
        operations = [
            (cirq.CZ if step.name == "cz" else cirq.MatrixGate(step.matrix)).on(*wires(step))
            for step in bound.data
        ]
        ends = (result.layout.initial_index_layout(), result.layout.final_index_layout())
        return operations, *([QUBITS[i] for i in reversed(end[:n])] for end in ends)

    return Candidate([wires(step) for step in result.data if step.name == "cz"], resolve)


def with_qiskit(n):
    return [qiskit_transpile(shift, n, seed) for shift in qiskit_shifts(n) for seed in SEEDS]


def qiskit_load_and_shift(load, bits):
    """Qiskit's circuits for a loading gate, and then a shift of its lowest `bits`."""
    n, candidates = load.num_qubits, []
    for shift in qiskit_shifts(bits):
        circuit = qiskit.QuantumCircuit(n + shift.num_qubits - bits)
        circuit.append(load, range(n))
        circuit.compose(shift, [*range(bits), *range(n, circuit.num_qubits)], inplace=True)
        candidates += [qiskit_transpile(circuit, n, seed, from_zero=True) for seed in SEEDS]
    return candidates


def finalists(candidates):
    """The candidate with the fewest gates, and the shallowest one."""
    keys = (lambda c: (c.count, c.depth), lambda c: (c.depth, c.count))
    return list({id(best): best for key in keys for best in [min(candidates, key=key)]}.values())


def with_pytket(n):
    x, z = sympy.symbols("x z")
    transform = pytket.Circuit(n)
    for i in range(n):
        transform.H(i)
        for j in range(i + 1, n):
            transform.CU1(0.5 ** (j - i), j, i)
    circuit = transform.copy()
    for i in range(n):
        circuit.Rz(x / 2 ** (n - 1 - i), i)
    circuit.append(transform.dagger())
    for i in range(n):
        circuit.Rz(z / 2**i, i)
    unit = pytket.predicates.CompilationUnit(circuit)
    passes = pytket.passes
    passes.SequencePass(
        [
            passes.FullPeepholeOptimise(allow_swaps=False),
            passes.DefaultMappingPass(ARCHITECTURE),
            passes.DecomposeSwapsToCXs(ARCHITECTURE),
            passes.FullPeepholeOptimise(allow_swaps=False),
            passes.AutoRebase({pytket.OpType.CZ, pytket.OpType.TK1}),
        ]
    ).apply(unit)

    def wires(nodes):
        return [QUBITS[node.index[0]] for node in nodes]

    def resolve(shift):
        bound = unit.circuit.copy()
        bound.symbol_substitution({x: shift, z: 0})
        operations = [
            (cirq.CZ if len(c.qubits) == 2 else cirq.MatrixGate(c.op.get_unitary())).on(
                *wires(c.qubits)
            )
            for c in bound
        ]
        ends = (unit.initial_map, unit.final_map)
        return operations, *(wires(end[pytket.Qubit(i)] for i in range(n)) for end in ends)

    return [Candidate([wires(c.qubits) for c in unit.circuit if len(c.qubits) == 2], resolve)]


RIVALS = {"Cirq": with_cirq, "pytket": with_pytket, "Qiskit": with_qiskit}

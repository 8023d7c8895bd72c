"""Every class of Qiskit's circuit library, against Qiskit's Operator."""

import inspect

import cirq
import numpy as np
import pytest
import qiskit
from qiskit.circuit import library
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp, random_unitary

import harmoniq_cirq as hq
from harmoniq_cirq.readers.from_qiskit import from_qiskit
from tests.oracles import assert_compiles_to
from tests.readers.qiskit_oracle import assert_same_gate

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning",
    "ignore::PendingDeprecationWarning",
    "ignore:spsolve",
    "ignore:splu",
    "error:The definition of",
    "error:A PauliEvolutionGate",
)
CLASSES = {
    name: kind
    for name, kind in vars(library).items()
    if inspect.isclass(kind) and issubclass(kind, qiskit.circuit.Operation | qiskit.QuantumCircuit)
}
LEFT_OUT = {
    **dict.fromkeys(("BlueprintCircuit", "FunctionalPauliRotations"), "It is abstract."),
    **dict.fromkeys(("Measure", "Reset", "Initialize", "PauliProductMeasurement"), "No unitary."),
    "WeightedSumGate": "It has neither a definition nor a matrix, and is refused.",
}
ANGLES = (0.7, -7.1, 2.3, 0.4)
STANDARD = {
    gate.base_class.__name__: ANGLES[: len(gate.params)]
    for gate in library.get_standard_gate_name_mapping().values()
    if isinstance(gate, qiskit.circuit.Gate)
}
ONE_QUBIT = [random_unitary(2, seed=seed).data for seed in range(4)]
PHASES, STATE = np.exp(1j * np.array(ANGLES)).tolist(), [0.6, 0, 0.48j, -0.64]
GRAPH = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
COMMUTING = SparsePauliOp(["XIY", "YZX"], [0.3, -1.1])
SMALL = qiskit.QuantumCircuit(2)
SMALL.ry(0.4, 0)
SMALL.crx(1.3, 0, 1)
AMPLITUDE = (2, 0.3, 0.1, (0, 3), (0, 1))
LINEAR, POLYNOMIAL = (2, [0, 2], [0.3, -0.7], [0.1, 0.5]), (2, [0, 2, 4], [[0.1, 0.3], [0.5, -0.7]])
# A name without "Gate" also serves for the class with it.
ARGUMENTS = {
    **STANDARD,
    **{"C3XGate": (None, 5), "C4XGate": (None, 11), "MCXGate": (3, None, 1), "Barrier": (2,)},
    **{"MCPhaseGate": (0.7, 2, None, 1), "MCU1Gate": (0.7, 2, None, 2), "Delay": (20, "ns")},
    **{"MCXGrayCode": (3,), "MCXRecursive": (5,), "MCXVChain": (3, True), "MSGate": (3, 0.7)},
    **{"GMS": (3, [[0, 0.3, 0.7], [0, 0, 1.9], [0, 0, 0]]), "GR": (2, 0.7, 0.4)},
    **dict.fromkeys(("GRX", "GRY", "GRZ"), (2, 0.7)),
    **dict.fromkeys(("MCMT", "MCMTVChain"), (library.HGate(), 2, 2)),
    "MCMTGate": (library.RYGate(0.7), 2, 2, 1),
    **{"Diagonal": (PHASES,), "Isometry": (np.array(STATE), 0, 0), "StatePreparation": (STATE,)},
    **{"LinearFunction": ([[1, 1, 0], [0, 1, 0], [1, 0, 1]],), "PauliGate": ("XZY",)},
    **{"MCGupDiag": (ONE_QUBIT[0], 2, 0, 0), "UCGate": (ONE_QUBIT,), "RVGate": ANGLES[:3]},
    **{"PauliProductRotationGate": (Pauli("XZY"), 0.7), "UCPauliRotGate": (list(ANGLES), "Y")},
    **dict.fromkeys(("UCRXGate", "UCRYGate", "UCRZGate"), (list(ANGLES),)),
    **{"Permutation": (4, [2, 0, 3, 1]), "PermutationGate": ([2, 0, 3, 1],), "QFT": (3,)},
    **{
        "UnitaryGate": (random_unitary(8, seed=1),),
        "HamiltonianGate": (COMMUTING.to_matrix(), 0.7),
    },
    **{"PauliEvolutionGate": (COMMUTING, 0.7), "UniformSuperpositionGate": (5, 3)},
    **dict.fromkeys(("AND", "OR", "AndGate", "OrGate"), (3, [1, -1, 0])),
    **{"XOR": (3, 6), "BitwiseXorGate": (3, 6), "InnerProduct": (2,), "ExactReciprocal": (2, 0.2)},
    **{"IntegerComparator": (2, 1), "LinearAmplitudeFunction": AMPLITUDE},
    **{"LinearPauliRotations": (2, 0.7, 0.4), "PolynomialPauliRotations": (2, [0.1, 0.7, 0.4])},
    **{"PiecewiseChebyshev": (np.sin, 1, [0, 2], 2), "PiecewiseChebyshevGate": (np.sin, 2, 1)},
    **{"PiecewiseLinearPauliRotations": LINEAR, "PiecewisePolynomialPauliRotations": POLYNOMIAL},
    "QuadraticForm": (2, [[1, 2], [0, -1]], [1, 0], 1),
    "WeightedAdder": (2, [1, 2]),
    **dict.fromkeys(("CDKMRippleCarryAdder", "VBERippleCarryAdder", "FullAdderGate"), (1,)),
    **dict.fromkeys(("DraperQFTAdder", "HalfAdderGate", "ModularAdderGate"), (2,)),
    **dict.fromkeys(("HRSCumulativeMultiplier", "RGQFTMultiplier", "MultiplierGate"), (1,)),
    **dict.fromkeys(("EfficientSU2", "ExcitationPreserving", "RealAmplitudes"), (2,)),
    **dict.fromkeys(("PauliFeatureMap", "ZFeatureMap", "ZZFeatureMap"), (2,)),
    **{"EvolvedOperatorAnsatz": (COMMUTING,), "QAOAAnsatz": (SparsePauliOp(["ZZ", "IZ"]),)},
    **{"NLocal": (3, SMALL, SMALL, [[0, 2]], 1), "TwoLocal": (3, "ry", "cx", "linear", 1)},
    **{"PauliTwoDesign": (3, 1, 5), "QuantumVolume": (3, 2, 5), "GroverOperator": (SMALL,)},
    **{"FourierChecking": ([1, -1, 1, 1], [1, 1, -1, 1]), "PhaseEstimation": (2, SMALL)},
    **dict.fromkeys(("GraphState", "HiddenLinearFunction", "IQP"), (GRAPH,)),
    **dict.fromkeys(("PhaseOracle", "BitFlipOracleGate"), ("a & ~b | c",)),
    "UnitaryOverlap": (SMALL, SMALL.reverse_bits()),
}
TESTED = sorted(CLASSES.keys() - LEFT_OUT.keys())


def example(name):
    """The class's example, on qubits in scrambled order. A class without one is a KeyError."""
    made = CLASSES[name](*ARGUMENTS[name if name in ARGUMENTS else name.removesuffix("Gate")])
    rng = np.random.default_rng(1)
    circuit = qiskit.QuantumCircuit(made.num_qubits + 1)
    circuit.ry(0.3, range(circuit.num_qubits))
    order = np.roll(range(circuit.num_qubits)[::-1], 2).tolist()
    circuit.append(made, order[: made.num_qubits])
    return circuit.assign_parameters(rng.uniform(-3, 3, circuit.num_parameters))


@pytest.mark.parametrize("name", TESTED)
def test_each_class_is_read(name):
    circuit = example(name)
    assert_same_gate(from_qiskit(circuit), circuit)


@pytest.mark.slow
@pytest.mark.parametrize("name", TESTED)
def test_each_class_is_compiled(name):
    circuit = example(name)
    qubits = cirq.LineQubit.range(circuit.num_qubits)
    wanted = cirq.Circuit(cirq.MatrixGate(Operator(circuit).data).on(*qubits[::-1]))
    assert_compiles_to(hq.compile_circuit(circuit, "grid:3x3"), wanted)

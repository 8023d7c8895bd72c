"""Each gate class of Cirq and cirq-google, on qubits in scrambled order, against its definition."""

import inspect
import itertools
import warnings

import cirq
import cirq_google
import numpy as np
import pytest
import scipy.linalg
import sympy
import tunits
from cirq.circuits.qasm_output import QasmTwoQubitGate, QasmUGate
from cirq_google.experimental import CouplerPulse

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to
from tests.transpile.circuits import T

ANGLES = [0.3, -1.1, 2.0, 0.7, 1.9, -0.4, 2.6, 1.3]
A, B, C = cirq.LineQubit.range(3)


class Adder(cirq.ArithmeticGate):
    def registers(self):
        return [2, 2], [2]

    def with_registers(self, *_):
        raise NotImplementedError

    def apply(self, target, step):
        return target + step


def with_an_angle(t):
    powers = [cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate, cirq.HPowGate, cirq.SwapPowGate]
    powers += [cirq.CXPowGate, cirq.CYPowGate, cirq.CZPowGate, cirq.ISwapPowGate]
    powers += [cirq.XXPowGate, cirq.YYPowGate, cirq.ZZPowGate]
    powers += [cirq.CCXPowGate, cirq.CCYPowGate, cirq.CCZPowGate]
    return [
        *(kind(exponent=t) for kind in powers),
        *(turn(t) for turn in (cirq.rx, cirq.ry, cirq.rz, cirq.ms)),
        cirq.ControlledGate(cirq.Y**t, control_values=[0, 1]),
        cirq.DiagonalGate([t, *ANGLES[1:]]),
        cirq.TwoQubitDiagonalGate([0.2, t, *ANGLES[:2]]),
        cirq.ThreeQubitDiagonalGate([*ANGLES[1:], t]),
        cirq.FSimGate(t, 0.4),
        cirq.PhasedFSimGate(0.3, t, 0.5, -0.8, 1.1),
        cirq.PhasedISwapPowGate(phase_exponent=0.3, exponent=t),
        cirq.PhasedXPowGate(phase_exponent=t, exponent=0.3),
        cirq.PhasedXZGate(x_exponent=t, z_exponent=0.2, axis_phase_exponent=-0.7),
        cirq.ParallelGate(cirq.Y**t, 2),
        cirq.PauliInteractionGate(cirq.Y, True, cirq.X, False, exponent=t),
        cirq.PauliStringPhasorGate(cirq.DensePauliString("XIY"), exponent_neg=t, exponent_pos=0.2),
        cirq.PhaseGradientGate(num_qubits=3, exponent=t),
        QasmUGate(t, 0.4 + t, -0.9),
    ]


UNITARY = [
    *with_an_angle(0.37),
    Adder(),
    cirq.BooleanHamiltonianGate(["a", "b", "c"], ["a & ~b", "b ^ c"], 0.7),
    cirq.CliffordGate.from_op_list([cirq.H(A), cirq.CNOT(A, C), cirq.S(B)], [A, B, C]),
    cirq.SingleQubitCliffordGate.Y_sqrt,
    cirq.CSWAP,
    cirq.DensePauliString("XIYZ", coefficient=1j),
    cirq.IdentityGate(2),
    cirq.MatrixGate(cirq.testing.random_unitary(8, random_state=1)),
    cirq.QuantumFourierTransformGate(3),
    cirq.QubitPermutationGate([2, 0, 1]),
    cirq.UniformSuperpositionGate(5, 3),
    QasmTwoQubitGate.from_matrix(cirq.testing.random_unitary(4, random_state=2)),
    cirq_google.SYC,
    cirq_google.WILLOW,
]
NOISE = [
    *(kind(0.1) for kind in (cirq.amplitude_damp, cirq.phase_damp, cirq.depolarize)),
    *(cirq.bit_flip(0.1), cirq.phase_flip(0.1), cirq.asymmetric_depolarize(0.1, 0.2)),
    cirq.generalized_amplitude_damp(0.1, 0.2),
    cirq.X.with_probability(0.3),
    cirq.KrausChannel.from_channel(cirq.amplitude_damp(0.1)),
    cirq.MixedUnitaryChannel.from_mixture(cirq.bit_flip(0.1)),
]
INTERNAL = [cirq_google.InternalGate("Pulse", "lab", 2), cirq_google.LeakageISWAP()]
ANALOG = [
    cirq_google.AnalogDetuneQubit(5 * tunits.ns, 5 * tunits.ns),
    cirq_google.AnalogDetuneCouplerOnly(5 * tunits.ns, 5 * tunits.ns, None, 4 * tunits.MHz),
    CouplerPulse(cirq.Duration(nanos=5), 10.0),
]
RESETS = [
    cirq.ResetChannel(),
    cirq_google.LZSResetViaResonator(),
    cirq_google.MultilevelResetViaResonator(),
    # This one is new in Cirq 1.8.
    getattr(cirq_google, "MultiStepMultiLevelReset", cirq.ResetChannel)(),
]
WAITS = [cirq.WaitGate(cirq.Duration(nanos=70)), cirq_google.WaitGateWithUnit(70 * tunits.ns)]


def name(gate):
    return type(gate).__name__


def definition(gate):
    """The gate's matrix. That of a phasor would come from Cirq's faulty decomposition."""
    if not isinstance(gate, cirq.PauliStringPhasorGate):
        return cirq.MatrixGate(cirq.unitary(gate))
    string, one = cirq.unitary(gate.dense_pauli_string), np.eye(2 ** gate.num_qubits())
    turns = gate.exponent_pos * (one + string) + gate.exponent_neg * (one - string)
    return cirq.MatrixGate(scipy.linalg.expm(0.5j * np.pi * turns))


def assert_is_right_when_scrambled(gate, *, controlled=False):
    size, matrix = cirq.num_qubits(gate), definition(cirq.resolve_parameters(gate, {T: 0.37}))
    control = cirq.LineQubit(9)
    for qubits in [*itertools.permutations(cirq.LineQubit.range(size))][
        -5 if size > 2 else -1 :: 2
    ]:
        op, wanted = gate(*qubits), matrix(*qubits)
        if controlled:
            op, wanted = (cirq.ControlledOperation([control], one) for one in (op, wanted))
        compiled = hq.compile_circuit(cirq.Circuit(op, cirq.I.on_each(qubits)), "grid:2x3")
        assert_compiles_to(compiled, cirq.Circuit(wanted), {T: 0.37})
        if controlled:
            break


def test_no_class_is_forgotten():
    modules = (cirq, cirq_google, cirq_google.experimental)
    found = (kind for module in modules for _, kind in inspect.getmembers(module, inspect.isclass))
    classes = {kind for kind in found if issubclass(kind, cirq.Gate)}
    tried = [*UNITARY, *NOISE, *INTERNAL, *ANALOG, *RESETS, *WAITS, cirq.X]
    untried = {kind.__name__ for kind in classes if not any(isinstance(g, kind) for g in tried)}
    assert untried == {
        *("GlobalPhaseGate", "MutableDensePauliString", "StatePreparationChannel"),
        *("MeasurementGate", "PauliMeasurementGate"),
    }


def test_the_remaining_classes():
    state = cirq.testing.random_superposition(8, random_state=3)
    loaded = hq.compile_circuit(cirq.Circuit(cirq.StatePreparationChannel(state).on(C, A, B)))
    order = [loaded.output_qubits[k] for k in (2, 0, 1)]
    assert abs(np.vdot(loaded.circuit.final_state_vector(qubit_order=order), state)) > 1 - 1e-5
    assert_is_right_when_scrambled(cirq.MutableDensePauliString("XYZ"))
    circuit = cirq.Circuit(
        (cirq.X(A), cirq.H(C), cirq.global_phase_operation(1j)),
        cirq.PauliMeasurementGate([cirq.X, cirq.Z], key="p").on(C, A),
        cirq.measure(B, A, key="m"),
    )
    result = cirq.Simulator(seed=1).run(hq.compile_circuit(circuit).circuit, repetitions=20)
    assert (result.histogram(key="p"), result.histogram(key="m")) == ({1: 20}, {1: 20})


@pytest.mark.parametrize("controlled", [False, True])
@pytest.mark.parametrize("gate", UNITARY, ids=name)
def test_a_unitary_gate(gate, controlled):
    assert_is_right_when_scrambled(gate, controlled=controlled)


@pytest.mark.parametrize("controlled", [False, True])
@pytest.mark.parametrize("gate", with_an_angle(T), ids=name)
def test_a_symbolic_gate(gate, controlled):
    assert_is_right_when_scrambled(gate, controlled=controlled)


@pytest.mark.parametrize(
    ("gates", "reason"),
    [(NOISE, "Remove the channel"), (INTERNAL, "internal gates"), (ANALOG, "neither its matrix")],
)
def test_what_is_no_gate_is_refused_with_its_reason(gates, reason):
    for gate in gates:
        with pytest.raises(ValueError, match=reason):
            hq.compile_circuit(cirq.Circuit(gate(*(B, A)[: gate.num_qubits()])))


@pytest.mark.parametrize("gate", RESETS, ids=name)
def test_a_reset(gate):
    compiled = hq.compile_circuit(cirq.Circuit(cirq.X(A), gate(A), cirq.measure(A, key="m")))
    assert cirq.Simulator().run(compiled.circuit).histogram(key="m") == {0: 1}


@pytest.mark.parametrize("gate", WAITS, ids=name)
def test_a_wait(gate):
    assert hq.compile_circuit(cirq.Circuit(gate(A))).report.duration_ns == 70


class Careless(cirq.Gate):
    """A Toffoli to the power `t`, whose decomposition has the wrong target."""

    def __init__(self, t):
        self.t = t

    def _num_qubits_(self):
        return 3

    def _unitary_(self):
        return cirq.unitary(cirq.CCX**self.t, None)

    def _decompose_(self, qubits):
        return cirq.CCX(*qubits[::-1]) ** self.t

    def _parameter_names_(self):
        return cirq.parameter_names(self.t)

    def _resolve_parameters_(self, resolver, recursive):
        return Careless(resolver.value_of(self.t))


@pytest.mark.parametrize("controlled", [False, True])
def test_a_decomposition_is_held_against_the_matrix(controlled):
    with pytest.warns(UserWarning, match="Careless differs from its matrix"):
        assert_is_right_when_scrambled(Careless(0.4), controlled=controlled)
    with pytest.raises(ValueError, match="decomposition differs from its matrix"):
        assert_is_right_when_scrambled(Careless(T), controlled=controlled)


class Note(cirq.Operation):
    """Like Stim's annotations, it has no qubits and no parts."""

    qubits = ()

    def with_qubits(self, *_):
        return self

    def _decompose_(self):
        return []


def test_an_operation_on_no_qubits_is_refused_unless_it_is_known():
    with pytest.raises(ValueError, match="what it does is unknown"):
        hq.compile_circuit(cirq.Circuit(cirq.X(A), Note()))
    detector = type("DetAnnotation", (Note,), {"__module__": "stimcirq._det_annotation"})()
    rounds = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(A), detector), repetitions=3)
    with pytest.warns(UserWarning, match="DetAnnotation does nothing"):
        hq.compile_circuit(cirq.Circuit(rounds))


def test_a_foreign_gate_without_parts_and_a_tag_of_googles_go_with_a_warning():
    class Marker(cirq.testing.SingleQubitGate):
        def _decompose_(self, qubits):
            return []

    with pytest.warns(UserWarning, match="Marker does nothing"):
        hq.compile_circuit(cirq.Circuit(Marker()(A)))
    tag = cirq_google.CalibrationTag("fresh")
    circuit = cirq.Circuit(cirq.CZ(A, B).with_tags(tag), cirq.H(A).with_tags("label"))
    with pytest.warns(UserWarning, match="CalibrationTag.*tags_to_ignore"):
        hq.compile_circuit(circuit)
    with warnings.catch_warnings(action="error"):
        hq.compile_circuit(circuit + cirq.global_phase_operation(1j), tags_to_ignore=[tag])


SERIALIZABLE = [
    *with_an_angle(T),
    cirq.GlobalPhaseGate(1j ** (2 * T)).controlled(2),
    cirq.GlobalPhaseGate(-sympy.exp(sympy.I * T)).controlled(),
]


@pytest.mark.parametrize("device", ["willow_pink", "weber", "rainbow"])
def test_what_the_transformer_returns_serializes(device):
    chip = cirq_google.engine.create_device_from_processor_id(device)
    qubits = cirq.GridQubit.rect(1, 3, top=5, left=2)
    operations = [gate(*qubits[: cirq.num_qubits(gate)]) for gate in SERIALIZABLE]
    circuit = cirq.Circuit(operations, (cirq.CZ(*qubits[:2]) ** T).with_tags("keep"))
    context = cirq.TransformerContext(tags_to_ignore=("keep",))
    with warnings.catch_warnings(action="ignore", category=hq.HardwareWarning):
        native = hq.compile_to_grid(circuit, device=device, context=context, max_qubits=3)
    chip.validate_circuit(native)
    serializer = cirq_google.CIRCUIT_SERIALIZER
    sent = cirq.resolve_parameters(serializer.deserialize(serializer.serialize(native)), {T: 0.37})
    resolved = cirq.resolve_parameters(circuit, {T: 0.37}).all_operations()
    wanted = cirq.Circuit(definition(op.gate)(*op.qubits) for op in resolved)
    cirq.testing.assert_allclose_up_to_global_phase(sent.unitary(), wanted.unitary(), atol=1e-4)


def test_the_transformer_refuses_what_does_not_serialize():
    with pytest.raises(ValueError, match=r"sin\(t\).*compile_circuit takes any formula"):
        hq.compile_to_grid(cirq.Circuit(cirq.rx(sympy.sin(T))(A)))


def test_the_transformer_keeps_its_names_apart_from_the_users():
    wait = cirq.wait(A, nanos=sympy.Symbol("g0_time"))
    native = hq.compile_to_grid(cirq.Circuit(cirq.X(A) ** T, wait))
    assert [op.gate for op in native[-1]] == [wait.gate]

import cirq
import cirq_google
import numpy as np
import pytest
import sympy

import harmoniq_cirq as hq

PATH = [cirq.GridQubit(*place) for place in ((5, 4), (5, 5), (6, 5), (6, 6))]
OTHER = [cirq.GridQubit(4, column) for column in (3, 4, 5)]
WILLOW = cirq_google.engine.create_device_from_processor_id("willow_pink")


def assert_same_action(lowered, original):
    order = sorted(original.all_qubits())
    cirq.testing.assert_allclose_up_to_global_phase(
        lowered.unitary(order), original.unitary(order), atol=1e-8
    )


@pytest.mark.parametrize("gateset", ["cz", "sqrt_iswap", "syc"])
@pytest.mark.parametrize(
    "op",
    [
        *(hq.WeylGate(4, x, -3).on(*PATH) for x in (5, 12, 0)),
        *(
            cirq.qft(*PATH, without_reverse=a, inverse=b)
            for a in (False, True)
            for b in (False, True)
        ),
        cirq.qft(PATH[0], without_reverse=True),
    ],
)
def test_lowered_gates_are_native_and_equal(op, gateset):
    lowered = hq.lower_to_grid(cirq.Circuit(op), gateset=gateset)
    assert_same_action(lowered, cirq.Circuit(op))
    device = "willow_pink" if gateset == "cz" else "weber"
    cirq_google.engine.create_device_from_processor_id(device).validate_circuit(lowered)


def test_users_symbols_survive_and_serialize():
    t = sympy.Symbol("t")
    original = cirq.Circuit(hq.WeylGate(4, 2 * t + 1, t).on(*PATH), cirq.qft(*OTHER))
    lowered = hq.lower_to_grid(original)
    WILLOW.validate_circuit(lowered)
    assert sum(len(op.qubits) == 2 for op in lowered.all_operations()) == 2 * 15 + 8
    assert all(len({len(op.qubits) for op in moment}) == 1 for moment in lowered)
    serializer = cirq_google.CIRCUIT_SERIALIZER
    assert cirq.parameter_names(serializer.deserialize(serializer.serialize(lowered))) == {"t"}
    assert_same_action(*(cirq.resolve_parameters(c, {"t": 3}) for c in (lowered, original)))


def test_everything_else_stays():
    kept = cirq.Circuit(
        cirq.Moment(cirq.H(PATH[0]), cirq.measure(OTHER[0], key="m")),
        cirq.Moment(),
        cirq.Moment(hq.WeylGate(2, 1, 1).on(PATH[0], PATH[2]), cirq.qft(*OTHER).with_tags("keep")),
        cirq.Moment(cirq.qft(*PATH).with_classical_controls("m")),
    )
    last = cirq.Moment(cirq.measure(*PATH))
    original = kept + cirq.Moment(cirq.qft(*PATH)) + last
    copy = original.copy()
    context = cirq.TransformerContext(tags_to_ignore=("keep",))
    with pytest.warns(UserWarning, match="lower_to_grid leaves") as caught:
        lowered = hq.lower_to_grid(original, context=context)
    assert len(caught) == 2
    assert (lowered[:4], lowered[-1], original) == (kept, last, copy)
    assert_same_action(lowered[4:-1], cirq.Circuit(cirq.qft(*PATH)))


def test_goes_deep_on_request():
    nested = cirq.Circuit(cirq.CircuitOperation(cirq.FrozenCircuit(cirq.qft(*PATH))))
    with pytest.warns(UserWarning, match="deep=True"):
        assert hq.lower_to_grid(nested) == nested
    lowered = hq.lower_to_grid(nested, context=cirq.TransformerContext(deep=True))
    WILLOW.validate_circuit(cirq.unroll_circuit_op(lowered, tags_to_check=None))
    assert_same_action(lowered, nested)


def test_tags_go_to_the_lowered_gates():
    moment = cirq.Moment(hq.WeylGate(4, 3, 1).on(*PATH).with_tags("mine", 7), tags=("slice",))
    lowered = hq.lower_to_grid(cirq.Circuit.from_moments(moment, tags=("whole",)))
    assert {op.tags for op in lowered.all_operations()} == {("mine", 7)}
    assert (lowered.tags, lowered[0].tags) == (("whole",), ("slice",))


SHIFT = hq.WeylGate(3, 1, 1).on(*OTHER)


@pytest.mark.parametrize(
    ("op", "reason"),
    [
        (SHIFT.with_classical_controls("m"), "depends on a measurement"),
        (SHIFT.controlled_by(PATH[0]), "has control qubits"),
        (SHIFT.gate.on(*PATH[:2], PATH[3]), "no path of neighbours"),
        (SHIFT.gate.on(*cirq.NamedQubit.range(3, prefix="q")), "no path of neighbours"),
        (cirq.CircuitOperation(cirq.FrozenCircuit(SHIFT)), "in a subcircuit"),
    ],
)
def test_a_shift_that_stays_is_named(op, reason):
    circuit = cirq.Circuit(cirq.measure(PATH[2], key="m"), op)
    with pytest.warns(UserWarning, match=rf"leaves W\(1, 1\) on .*{reason}"):
        assert hq.lower_to_grid(circuit) == circuit


@pytest.mark.parametrize("gateset", ["cz", "syc"])
@pytest.mark.parametrize(("x", "z"), [(3, 0), (4, 8), (0, 0), (sympy.Symbol("x"), 16)])
def test_no_gate_or_moment_does_nothing(x, z, gateset):
    lowered = hq.lower_to_grid(cirq.Circuit(hq.WeylGate(4, x, z).on(*PATH)), gateset=gateset)
    assert all(lowered)
    assert not any(
        cirq.has_unitary(op) and cirq.trace_distance_bound(op) < 1e-9
        for op in lowered.all_operations()
    )


def test_gates_that_start_apart_still_run_side_by_side():
    first, second = (hq.WeylGate(4, 3, 1).on(*cirq.LineQubit.range(k, k + 4)) for k in (0, 4))
    alone = len(hq.lower_to_grid(cirq.Circuit(first)))
    a, b = first.qubits[0], second.qubits[0]
    late = cirq.Circuit(first, cirq.H(b), second)
    assert len(hq.lower_to_grid(late)) == alone + 1 <= 53
    # X on `a` shares its moment with X on `b`, but must not hold up the second shift.
    later = cirq.Circuit(first, cirq.H(b), cirq.X(b), cirq.X(a), second)
    lowered = hq.lower_to_grid(later + cirq.Moment(cirq.measure(a), cirq.measure(b)))
    assert len(lowered) <= alone + 4
    assert len(lowered[-1]) == 2
    assert all(len({len(op.qubits) for op in moment}) == 1 for moment in lowered)
    assert_same_action(lowered[:-1], later)


@pytest.mark.parametrize("seed", range(20))
def test_the_order_of_other_gates_is_kept(seed):
    rng, line = np.random.default_rng(seed), cirq.LineQubit.range(5)
    circuit = cirq.testing.random_circuit(line, 6, 0.5, random_state=seed)
    for start in rng.integers(0, 4, size=3):
        shift = hq.WeylGate(2, int(rng.integers(4)), 1).on(*line[start : start + 2])
        circuit.insert(rng.integers(len(circuit) + 1), shift)
    assert_same_action(hq.lower_to_grid(circuit), circuit)

import cirq
import cirq_google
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
    lowered = hq.lower_to_grid(original, context=cirq.TransformerContext(tags_to_ignore=("keep",)))
    assert (lowered[:4], lowered[-1], original) == (kept, last, copy)
    assert_same_action(lowered[4:-1], cirq.Circuit(cirq.qft(*PATH)))


def test_goes_deep_on_request():
    nested = cirq.Circuit(cirq.CircuitOperation(cirq.FrozenCircuit(cirq.qft(*PATH))))
    assert hq.lower_to_grid(nested) == nested
    lowered = hq.lower_to_grid(nested, context=cirq.TransformerContext(deep=True))
    WILLOW.validate_circuit(cirq.unroll_circuit_op(lowered, tags_to_check=None))
    assert_same_action(lowered, nested)

import pytest

from harmoniq_cirq.verification import methods, state_vectors


@pytest.fixture
def force(monkeypatch):
    """Makes small circuits go to a method that they would otherwise not need."""

    def choose(method):
        if method != "tableaux":
            monkeypatch.setattr(methods, "compare_cliffords", lambda *_: None)
        if method != "state vectors":
            monkeypatch.setattr(state_vectors, "MAX_SIMULATE_QUBITS", -1)
        monkeypatch.setattr("harmoniq_cirq.verification.verify._MOST_INPUTS", 3)

    return choose

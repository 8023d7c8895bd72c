import gc
import socket

import cirq
import hypothesis
import pytest
import threadpoolctl

import harmoniq_cirq as hq
from harmoniq_cirq.cli.main import main

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


def pytest_collection_finish():
    """The garbage collector would otherwise keep walking through all that was imported."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True, scope="session")
def _one_thread():
    """The tests run in parallel processes already."""
    import scipy.linalg  # noqa: F401 - loads SciPy's BLAS, so that it is limited too

    with threadpoolctl.threadpool_limits(1):
        yield


@pytest.fixture(autouse=True, scope="session")
def _kernels_are_compiled():
    """Their notices would otherwise turn up in the output of whichever test needs them first."""
    hq.pca_from_shots([[1, 0], [0, 1]], 1, seed=1, shots=10, device="line:1")
    line = cirq.LineQubit.range(3)
    hq.compile_circuit(cirq.Circuit(map(cirq.CZ, line, [*line[1:], line[0]])), "line:3")


@pytest.fixture(autouse=True)
def _offline(monkeypatch):
    """No test may look for credentials, read the user's settings, or leave this machine."""
    connect = socket.socket.connect

    def local_only(self, address):
        assert not isinstance(address, tuple) or address[0] in ("127.0.0.1", "::1", "localhost")
        return connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", local_only)
    monkeypatch.setattr("google.auth.default", lambda *_, **__: pytest.fail("Sought credentials."))
    for name in ("PROCESSOR", "DEVICE_CONFIG", "RUN_NAME", "SNAPSHOT_ID"):
        monkeypatch.delenv(f"HARMONIQ_{name}", raising=False)
    monkeypatch.delenv("GOOGLE_CLOUD_PROJECT", raising=False)


@pytest.fixture
def harmoniq(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder, checks its status, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        with pytest.raises(SystemExit) as exit_info:
            main(line.split())
        printed = capsys.readouterr()
        assert exit_info.value.code == status, printed.err
        return printed

    return run

"""The places where shots run. Each is one file here, and one entry in `BACKENDS`."""

from __future__ import annotations

import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harmoniq_cirq.execution.backends.base import Backend, BackendLike

# Classes are named, not imported, so that `harmoniq sample --help` lists them without Cirq.
BACKENDS = {
    "sim": "harmoniq_cirq.execution.backends.statevector:StateVectorBackend",
    "qsim": "harmoniq_cirq.execution.backends.qsim:QsimBackend",
    "qvm": "harmoniq_cirq.execution.backends.qvm:QvmBackend",
    "engine": "harmoniq_cirq.execution.backends.engine:EngineBackend",
}


def choose_backend(backend: BackendLike) -> Backend:
    """Turns a `backend` argument into a backend."""
    import cirq

    from harmoniq_cirq.execution.backends.base import Backend
    from harmoniq_cirq.execution.backends.samplers import SamplerBackend

    if isinstance(backend, Backend):
        return backend
    if isinstance(backend, cirq.Sampler):
        return SamplerBackend(backend)
    if isinstance(backend, str) and backend in BACKENDS:
        return pkgutil.resolve_name(BACKENDS[backend])()
    raise ValueError(
        f"Unknown backend {backend!r}. Choose from {', '.join(BACKENDS)}, or give a cirq.Sampler."
    )

"""Turns a `backend` argument into a backend."""

from __future__ import annotations

import cirq

from harmoniq_cirq.sampling.backends.base import Backend
from harmoniq_cirq.sampling.backends.engine import EngineBackend
from harmoniq_cirq.sampling.backends.qvm import QvmBackend
from harmoniq_cirq.sampling.backends.samplers import QsimBackend, SamplerBackend
from harmoniq_cirq.sampling.backends.statevector import StateVectorBackend

BackendLike = str | Backend | cirq.Sampler

_BY_NAME: dict[str, type[Backend]] = {
    kind.name: kind for kind in (StateVectorBackend, QsimBackend, QvmBackend, EngineBackend)
}


def choose_backend(backend: BackendLike) -> Backend:
    if isinstance(backend, Backend):
        return backend
    if isinstance(backend, cirq.Sampler):
        return SamplerBackend(backend)
    if isinstance(backend, str) and backend in _BY_NAME:
        return _BY_NAME[backend]()
    raise ValueError(
        f"Unknown backend {backend!r}. Choose from {', '.join(_BY_NAME)}, or give a cirq.Sampler."
    )

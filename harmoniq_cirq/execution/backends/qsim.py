"""Backend `qsim`: Google's state-vector simulator, without noise."""

from __future__ import annotations

import cirq

from harmoniq_cirq._extras import import_extra
from harmoniq_cirq.execution.backends.base import Backend
from harmoniq_cirq.execution.backends.samplers import run_batch
from harmoniq_cirq.execution.batch import Batch, Counts


class QsimBackend(Backend):
    name = "qsim"
    perfect = True

    def check_ready(self) -> None:
        qsim_sampler(0)

    def comfortable_qubits(self) -> int:
        return 14

    def run(self, batch: Batch) -> Counts:
        return run_batch(qsim_sampler(batch.seed), batch)


def qsim_sampler(seed: int) -> cirq.Sampler:
    return import_extra("qsimcirq", "qsim", "This simulation").QSimSimulator(seed=seed)

"""Compiles, plans and runs the sampler's requests, or finds them again in its file."""

from __future__ import annotations

import collections
import contextlib
import functools
import inspect
import logging
import uuid
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import cirq

import transpile
from harmoniq_cirq._files import PathLike
from harmoniq_cirq._fingerprint import digests, fingerprint
from harmoniq_cirq._journal import locked
from harmoniq_cirq._seeds import Seed, seed_to_int, stream
from harmoniq_cirq.execution.backends.base import Backend
from harmoniq_cirq.execution.backends.sampler_identity import describe
from harmoniq_cirq.grid_sampling.calls import Call
from harmoniq_cirq.grid_sampling.identity import key_of
from harmoniq_cirq.grid_sampling.programs import (
    Program,
    Programs,
    compiled_for,
    with_barriers_everywhere,
)
from harmoniq_cirq.grid_sampling.run_file import RunFile
from harmoniq_cirq.grid_sampling.tasks import Request, Task
from transpile import Chip, CompiledCircuit, CompilerOptions, MeasuredCircuit

_log = logging.getLogger("harmoniq_cirq")
# The keywords that `compile_circuit` has beside the compiler's options.
CIRCUIT_OPTIONS = {
    name: parameter.default
    for name, parameter in inspect.signature(transpile.compile_circuit).parameters.items()
    if parameter.kind is parameter.KEYWORD_ONLY and not hasattr(CompilerOptions, name)
}


class Runner:
    """The arguments are those of `GridSampler`, with `options` as `compile_circuit` takes them."""

    def __init__(
        self,
        backend: Backend,
        compiler: CompilerOptions,
        options: Mapping[str, Any],
        seed: Seed,
        output: PathLike | None,
        *,
        flip_readout: bool,
        verbatim: bool,
    ) -> None:
        self.backend, self._compiler, self._options = backend, compiler, options
        self._flip_readout, self._verbatim = flip_readout, verbatim
        self.seed, self._has_seed = seed_to_int(seed), seed is not None
        self.file = None if output is None else RunFile(output)
        self.programs = Programs(self._new_program)
        # How often each call has been made, since the same one again must take new shots.
        self._made: collections.Counter[str] = collections.Counter()

    @functools.cached_property
    def chip(self) -> Chip:
        return self.backend.connect(self._compiler)

    @functools.cached_property
    def _digests(self) -> dict[str, str]:
        own = {k: v for k, v in self._options.items() if k in CIRCUIT_OPTIONS and k != "progress"}
        own = {
            k: describe(v) for k, v in own.items() if describe(v) != describe(CIRCUIT_OPTIONS[k])
        }
        own |= {"backend": self.backend.identity(), "sampler": self.backend.description()}
        own |= {"flip_readout": self._flip_readout or None, "verbatim": self._verbatim or None}
        return digests(self._compiler.for_fingerprint() | own)

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Keeps other writers out of the file, for the length of one call."""
        self.backend.check_ready()
        if self.file is None:
            yield
            return
        with locked(self.file.path):
            self.file.refresh(repairs=True)
            self.file.check_belongs_to(self._digests, self.seed if self._has_seed else None)
            self.seed = self.file.head.get("seed", self.seed)
            yield
            self.file.mark_as_read()

    def _new_program(self, circuit: cirq.AbstractCircuit | CompiledCircuit) -> Program:
        key = "" if self.file is None else key_of(circuit)
        if isinstance(circuit, CompiledCircuit):
            return Program(circuit, None, key)
        # A resumed run keeps its circuit, though the calibration or the compiler may have changed.
        if self.file is not None and key in self.file.programs:
            return Program(self.file.programs[key].compiled, circuit, key)
        written = with_barriers_everywhere(circuit) if self._verbatim else circuit
        comfortable = self.backend.comfortable_qubits()
        return Program(compiled_for(written, self.chip, comfortable, self._options), circuit, key)

    def run(self, requests: Sequence[Request], *, is_only_call: bool = False) -> Call:
        """Returns the finished call. `is_only_call` refuses a file that holds any other."""
        file, number = self.file, self._made.total()
        key = "" if file is None else fingerprint({"": [one.to_dict() for one in requests]})
        stored = [call for call in file.calls if call.key == key] if file else []
        if file is not None and is_only_call and len(stored) < len(file.calls):
            raise file.holds_another("another circuit, other values or other shots")
        if self._made[key] < len(stored):
            assert file is not None
            call = stored[self._made[key]]
            if call.missing():
                _log.warning("Resuming %s, with %d batches left.", file.name, len(call.missing()))
            elif not number:
                _log.warning("%s holds these shots already, so they are not run again.", file.name)
        else:
            call = self._planned(key, requests, len(file.calls) if file else number)
            if file is not None:
                file.add(
                    call,
                    {"backend": self.backend.name, "seed": self.seed, "digests": self._digests},
                )
        if call.missing():
            path, progress = file.path if file else None, bool(self._options.get("progress"))
            call.run_missing(self.backend, lambda: self.chip, path, progress)
        self._made[key] += 1
        return call

    def _planned(self, key: str, requests: Sequence[Request], number: int) -> Call:
        seed, backend = int(stream(self.seed, number).integers(2**53)), self.backend
        tasks = []
        for index, request in enumerate(requests):
            self._check_fits_the_chip(request.program)
            # Without noise there is nothing to cure.
            cures = {"twirl": self._compiler.twirl, "flip": self._flip_readout}
            cures = {name: is_on and not backend.perfect for name, is_on in cures.items()}
            task = Task.drawn(request, stream(seed, 0, index), **cures)
            executable = task.executable(0, resolves_waits=not backend.remote)
            backend.check_qubits(len(executable.qubits), "Use a smaller circuit.")
            backend.check_circuit(executable)
            task.cut(backend.capacity(executable), resolves_waits=not backend.remote)
            task.readout_errors = self.calibrated_readout_errors(request.qubits)
            tasks.append(task)
        # Engine answers a repeated id with the old job's results, so ids must not follow the seed.
        return Call(key, uuid.uuid4().hex[:16], seed, backend.pinned_service(), tasks)

    def _check_fits_the_chip(self, program: Program) -> None:
        """A circuit that came compiled may be for another device, or have no room for a twirl."""
        if program.source is not None or self.backend.perfect:
            return
        report = program.compiled.report
        try:
            self.chip.device.validate_circuit(program.compiled.circuit)
        except ValueError as error:
            raise ValueError(
                f"The circuit was compiled for {report.device}, and {self.chip.name} can't run it "
                f"({error}). Give the sampler that device, or the circuit from before compiling."
            ) from error
        if self._compiler.twirl:
            MeasuredCircuit.check_twirls(program.compiled)

    def calibrated_readout_errors(self, qubits: Sequence[Any]) -> list[list[float]] | None:
        chip = self.chip
        if not (self.backend.noisy and chip.knows_readout and set(qubits) <= set(chip.qubits)):
            return None
        return [list(chip.errors[chip.qubits.index(qubit)].readout_errors) for qubit in qubits]

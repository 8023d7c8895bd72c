"""Compiles, plans and runs the sampler's requests, or finds them again in its file."""

from __future__ import annotations

import contextlib
import functools
import inspect
import logging
import uuid
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import cirq

import transpile
from harmoniq_cirq._files import PathLike
from harmoniq_cirq._fingerprint import digests, fingerprint
from harmoniq_cirq._seeds import Seed, seed_to_int, stream
from harmoniq_cirq.execution.backends.base import Backend
from harmoniq_cirq.execution.backends.sampler_identity import describe
from harmoniq_cirq.execution.waiting import Permits, Work, finish
from harmoniq_cirq.grid_sampling.calls import Call
from harmoniq_cirq.grid_sampling.identity import Keys
from harmoniq_cirq.grid_sampling.patches import caution_for, on_shared_patches
from harmoniq_cirq.grid_sampling.programs import (
    COMPILING,
    Program,
    Programs,
    compiled_for,
    is_on_the_chip,
    with_barriers_everywhere,
)
from harmoniq_cirq.grid_sampling.results import read_qubits
from harmoniq_cirq.grid_sampling.run_file import RunFile
from harmoniq_cirq.grid_sampling.tasks import Request, Task
from transpile import Chip, CompiledCircuit, CompilerOptions, HardwareWarning, MeasuredCircuit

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
        self.programs = Programs(self._new_program, self._compiled, for_a_file=output is not None)
        # The ids of the calls that are done or under way. The same one again must take new shots.
        self._taken: set[str] = set()
        self._planned_calls, self._planning = 0, Permits()
        self._has_cautioned = False
        # Without noise there is nothing to cure.
        wanted = {"twirl": compiler.twirl, "flip": flip_readout}
        self._cures = {name: is_on and not backend.perfect for name, is_on in wanted.items()}
        self.draws = any(self._cures.values())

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
        with self.file.held():
            self.file.check_belongs_to(self._digests, self.seed if self._has_seed else None)
            self.seed = self.file.head.get("seed", self.seed)
            yield

    def _new_program(self, circuit: cirq.AbstractCircuit | CompiledCircuit, keys: Keys) -> Program:
        known = {} if self.file is None else self.file.by_circuit
        stored = known.get(keys.key)
        if isinstance(circuit, CompiledCircuit):
            return Program(circuit, None, stored.key if stored else keys.key)
        # A resumed run keeps its circuit, though the calibration or the compiler may have changed.
        if stored := stored or self._under_an_older_key(circuit, keys):
            return stored.for_source(circuit)
        return Program(self._compiled(circuit), circuit, keys.key)

    def _under_an_older_key(self, circuit: cirq.AbstractCircuit, keys: Keys) -> Program | None:
        """Older files know a circuit by less, or by an earlier one that Cirq calls equal."""
        if self.file is None or len(self._taken) == len(self.file.calls):
            return None
        from harmoniq_cirq.verification.verify import verify

        for key in (keys.older, *self.programs.keys_of_equals(circuit)):
            if stored := self.file.by_circuit.get(key):
                report, z_phases = stored.compiled.report, self._options.get("z_phases")
                is_exact = not (report.tolerance_loss or report.approximation_error)
                verdict = (
                    verify(circuit, stored.compiled, z_phases=z_phases).equivalent
                    if is_exact
                    else None
                )
                # Only an older release has written its key, and that would have resumed.
                if verdict or (verdict is None and key == keys.older):
                    return stored
        return None

    def _compiled(
        self, circuit: cirq.AbstractCircuit, part: Chip | None = None, **options: Any
    ) -> CompiledCircuit:
        written = with_barriers_everywhere(circuit) if self._verbatim else circuit
        comfortable = None if part else self.backend.comfortable_qubits()
        return compiled_for(written, part or self.chip, comfortable, {**self._options, **options})

    def together(self, requests: Sequence[Request]) -> list[Request]:
        """Moves requests for their circuits' own measurements onto shared patches of the chip."""
        own = [one.program for one in requests if one.program.source is not None]
        with COMPILING:
            placed = self._as_stored(requests) or self._placed(list(dict.fromkeys(own)))
            for program in own:
                self.programs.replace(program, placed.setdefault(program, program))
            if own and not self._has_cautioned and (text := caution_for([*placed.values()])):
                self._has_cautioned = True
                warnings.warn(text, HardwareWarning, stacklevel=5)
        programs = [placed.get(one.program, one.program) for one in requests]
        return [
            one._replace(program=program, qubits=read_qubits(program))
            for one, program in zip(requests, programs, strict=True)
        ]

    def _as_stored(self, requests: Sequence[Request]) -> dict[Program, Program]:
        """The places that the file has for this call, whatever they would be today."""

        def asked(one: Request) -> tuple[Any, ...]:
            return one.program.circuit_key, one.shots, one.points, one.bases

        for call in self.file.calls if self.file else ():
            stored = [task.request for task in call.tasks]
            if call.id not in self._taken and [*map(asked, stored)] == [*map(asked, requests)]:
                pairs = ((a.program, b.program) for a, b in zip(requests, stored, strict=True))
                return {a: a if a.key == b.key else b.for_source(a.source) for a, b in pairs}
        return {}

    def _placed(self, programs: Sequence[Program]) -> dict[Program, Program]:
        def compile_on(program: Program, part: Chip, layout: Any) -> CompiledCircuit:
            assert program.source is not None
            # The circuit has had its warnings when it was placed alone.
            with warnings.catch_warnings(action="ignore"):
                return self._compiled(program.source, part, layout=layout)

        if len(programs) < 2 or self._options.get("layout") is not None:
            return {}
        free = (p for p in programs if p.source and not is_on_the_chip(p.source, self.chip))
        return on_shared_patches(free, self.chip, compile_on)

    def run(self, requests: Sequence[Request], *, is_only_call: bool = False) -> Call:
        return finish(self.running(requests, is_only_call=is_only_call))

    def running(self, requests: Sequence[Request], *, is_only_call: bool = False) -> Work[Call]:
        """Returns the finished call. `is_only_call` refuses a file that holds any other."""
        with self._planning:
            call = self._stored_or_planned(requests, is_only_call)
            self._taken.add(call.id)
        try:
            if call.missing():
                path = self.file.path if self.file else None
                progress = bool(self._options.get("progress"))
                yield from call.run_missing(self.backend, lambda: self.chip, path, progress)
        except BaseException:
            # To make the call again is then to resume it.
            self._taken.remove(call.id)
            raise
        return call

    def _stored_or_planned(self, requests: Sequence[Request], is_only_call: bool) -> Call:
        if (file := self.file) is None:
            call = self._planned("", requests, self._planned_calls)
            self._planned_calls += 1
            return call
        key = fingerprint({"": [one.to_dict() for one in requests]})
        stored = [call for call in file.calls if call.key == key]
        if is_only_call and len(stored) < len(file.calls):
            raise file.holds_another("another circuit, other values or other shots")
        for call in (call for call in stored if call.id not in self._taken):
            if call.missing():
                _log.warning("Resuming %s, with %d batches left.", file.name, len(call.missing()))
            elif not self._taken:
                _log.warning("%s holds these shots already, so they are not run again.", file.name)
            return call
        call = self._planned(key, requests, len(file.calls))
        file.add(call, {"backend": self.backend.name, "seed": self.seed, "digests": self._digests})
        return call

    def _planned(self, key: str, requests: Sequence[Request], number: int) -> Call:
        seed, backend = int(stream(self.seed, number).integers(2**53)), self.backend
        tasks = []
        for index, request in enumerate(requests):
            self._check_fits_the_chip(request.program)
            task = Task.drawn(request, stream(seed, 0, index), **self._cures)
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

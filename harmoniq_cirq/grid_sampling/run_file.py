"""The file that records a sampler's calls, which docs/formats.md describes."""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._fingerprint import fingerprint
from harmoniq_cirq._journal import append_record, locked, read_journal, write_journal
from harmoniq_cirq.execution.waiting import Permits
from harmoniq_cirq.grid_sampling.calls import Call
from harmoniq_cirq.grid_sampling.identity import key_of_compiled
from harmoniq_cirq.grid_sampling.programs import Program
from transpile import CompiledCircuit, check_format

FORMAT, FORMAT_VERSION = "harmoniq-circuit-run", 1


class RunFile:
    """What the file holds. To add to it, the caller must be within `held`."""

    def __init__(self, path: PathLike) -> None:
        self.path, self.name = path, repr(os.fspath(path))
        self.head: dict[str, Any] = {}
        self.programs: dict[str, Program] = {}
        self.calls: list[Call] = []
        # By a circuit's key, its first program. A batch may have added others.
        self.by_circuit: dict[str, Program] = {}
        self._size = -1
        self._holders, self._counting, self._lock = 0, Permits(), contextlib.ExitStack()

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Keeps other writers out, for as long as any of the sampler's calls is under way."""
        with self._counting:
            if not self._holders:
                with contextlib.ExitStack() as stack:
                    stack.enter_context(locked(self.path))
                    self.refresh(repairs=True)
                    self._lock = stack.pop_all()
            self._holders += 1
        has_failed = True
        try:
            yield
            has_failed = False
        finally:
            with self._counting:
                self._holders -= 1
                if not self._holders:
                    with self._lock:
                        # After a failure, a line may have been cut short.
                        self._size = -1 if has_failed else self._size_now()

    def refresh(self, *, repairs: bool) -> RunFile:
        """Reads what another process has written. `repairs` drops a line that a kill cut short."""
        if (size := self._size_now()) == self._size:
            return self
        records = read_journal(self.path) if size or not repairs else []
        try:
            self._read(records, must_have_head=not repairs)
        except ValueError as error:
            raise ValueError(f"Can't use {self.name}. {error}") from error
        except (KeyError, TypeError, IndexError, AttributeError) as error:
            raise ValueError(
                f"{self.name} is damaged ({error!r}). It is left as it is: name another file."
            ) from error
        if repairs and records:
            write_journal(self.path, records)
        self._size = self._size_now()
        return self

    def _size_now(self) -> int:
        return os.path.getsize(self.path) if os.path.exists(self.path) else 0

    def _read(self, records: list[Any], *, must_have_head: bool) -> None:
        self.head, self.programs, self.by_circuit, calls = {}, {}, {}, dict[str, Call]()
        if records or must_have_head:
            check_format(records[0] if records else None, FORMAT, FORMAT_VERSION)
            self.head = records[0]
        for record in records[1:]:
            if "event" in record:
                calls[record["call"]].events.append(record)
            elif "compiled" in record:
                text = json.dumps(record["compiled"])
                self._note(program := Program(CompiledCircuit.from_json(text), None, record["key"]))
                # Older files know a circuit that came compiled by its whole text.
                if program.key == fingerprint({"circuit": text}):
                    self.by_circuit[key_of_compiled(program.compiled)] = program
            else:
                calls[record["id"]] = Call.from_dict(record, self.programs)
        self.calls = list(calls.values())
        for call in self.calls:
            for task in call.tasks:
                call.shots_of(task)

    def check_belongs_to(self, digests: Mapping[str, str], seed: int | None) -> None:
        stored = self.head.get("digests", digests)
        changed = sorted(k for k in {*stored, *digests} if stored.get(k) != digests.get(k))
        changed += ["seed"] * (bool(self.head) and seed not in (None, self.head["seed"]))
        if changed:
            raise self.holds_another(f"a run that differs in {' and '.join(changed)}")

    def holds_another(self, what: str) -> ValueError:
        return ValueError(
            f"{self.name} holds a different task: {what}. It is left as it is. Name a new file, or "
            "repeat the first command to resume."
        )

    def add(self, call: Call, settings: Mapping[str, Any]) -> None:
        new = {task.request.program.key: task.request.program for task in call.tasks}
        new = {key: program for key, program in new.items() if key not in self.programs}
        records = [{"key": k, "compiled": json.loads(p.compiled.to_json())} for k, p in new.items()]
        if not self.head:
            self.head = {"format": FORMAT, "version": FORMAT_VERSION, **settings}
            write_journal(self.path, [self.head])
        for record in (*records, call.to_dict()):
            append_record(self.path, record)
        for program in new.values():
            self._note(program)
        self.calls.append(call)

    def _note(self, program: Program) -> None:
        self.programs[program.key] = program
        self.by_circuit.setdefault(program.circuit_key, program)

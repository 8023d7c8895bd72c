"""The file that records a sampler's calls, which docs/formats.md describes."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._journal import append_record, read_journal, write_journal
from harmoniq_cirq.grid_sampling.calls import Call
from harmoniq_cirq.grid_sampling.programs import Program
from transpile import CompiledCircuit, check_format

FORMAT, FORMAT_VERSION = "harmoniq-circuit-run", 1


class RunFile:
    """What the file holds. To add to it, the caller must hold its lock."""

    def __init__(self, path: PathLike) -> None:
        self.path, self.name = path, repr(os.fspath(path))
        self.head: dict[str, Any] = {}
        self.programs: dict[str, Program] = {}
        self.calls: list[Call] = []
        self._size = -1

    def refresh(self, *, repairs: bool) -> RunFile:
        """Reads what another process has written. `repairs` drops a line that a kill cut short."""
        if (size := os.path.getsize(self.path) if os.path.exists(self.path) else 0) == self._size:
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
        self.mark_as_read()
        return self

    def mark_as_read(self) -> None:
        self._size = os.path.getsize(self.path) if os.path.exists(self.path) else 0

    def _read(self, records: list[Any], *, must_have_head: bool) -> None:
        self.head, self.programs, calls = {}, {}, dict[str, Call]()
        if records or must_have_head:
            check_format(records[0] if records else None, FORMAT, FORMAT_VERSION)
            self.head = records[0]
        for record in records[1:]:
            if "event" in record:
                calls[record["call"]].events.append(record)
            elif "compiled" in record:
                compiled = CompiledCircuit.from_json(json.dumps(record["compiled"]))
                self.programs[record["key"]] = Program(compiled, None, record["key"])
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
        self.programs |= new
        self.calls.append(call)

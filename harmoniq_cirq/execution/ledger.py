"""Which of a run's batches have been sent and which have arrived, as a list of events."""

from __future__ import annotations

import abc
import datetime
from typing import Any

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._journal import append_record


def now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


class Ledger(abc.ABC):
    """Each event has a `batch`, and as its `event` one of `submitted`, `failed` and `counts`."""

    events: list[dict[str, Any]]
    # The settings of the service that all jobs share.
    service: dict[str, str]

    @abc.abstractmethod
    def indices(self) -> range:
        """The numbers of all batches, in the order to run them."""

    @abc.abstractmethod
    def job_name(self, batch: int) -> str:
        """The id of the batch's first job."""

    def submission(self, batch: int) -> dict[str, Any]:
        return {"batch": batch, "event": "submitted", "time": now()}

    def note(self, event: dict[str, Any], path: PathLike | None) -> None:
        if path is not None:
            append_record(path, event)
        self.events.append(event)

    def missing(self) -> list[int]:
        done = {event["batch"] for event in self.events if event["event"] == "counts"}
        return [batch for batch in self.indices() if batch not in done]

    def job(self, batch: int) -> tuple[str, bool]:
        """Returns the batch's job id, which is new after a failure, and whether it was sent."""
        history = [event["event"] for event in self.events if event["batch"] == batch]
        retries = history.count("failed")
        job_id = self.job_name(batch) + (f"-retry{retries}" if retries else "")
        return job_id, history[-1:] == ["submitted"]

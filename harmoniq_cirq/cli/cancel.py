"""`harmoniq cancel`."""

from __future__ import annotations

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import help, printing


@help.command("cancel", "run.json")
@click.argument("file")
@click.option("--project", metavar="ID", help="Use this Google Cloud project, if FILE names none.")
def command(file: str, project: str | None) -> None:
    """Cancel the job that the run in FILE has left on Quantum Engine.

    The counts so far are kept, and the run can still be resumed.
    """
    cancelled = hq.cancel_run(file, hq.EngineBackend(project=project) if project else None)
    lines = [f"Cancelled job {job_id}." for job_id in cancelled]
    printing.emit("\n".join(lines) or "No job of this run is waiting or running.")

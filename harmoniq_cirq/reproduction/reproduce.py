"""Runs the paper's studies, resuming from a journal, and writes their tables and figures."""

from __future__ import annotations

import functools
import hashlib
import pathlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import tqdm
from numpy.typing import ArrayLike

from harmoniq_cirq import _journal
from harmoniq_cirq._files import PathLike, check_writable, csv_text, write_text
from harmoniq_cirq._limits import check_memory, check_samples, check_whole
from harmoniq_cirq._parallel import run_tasks
from harmoniq_cirq._seeds import Seed, seed_to_int
from harmoniq_cirq.plots.saving import save_figure
from harmoniq_cirq.reproduction.studies import (
    CURVES,
    STUDIES,
    Instance,
    instance_errors,
    spectra,
    study_points,
)
from harmoniq_cirq.signals.encoding import check_signals

FORMAT = "harmoniq-reproduce"
FORMAT_VERSION = 1
_BYTES_A_SAMPLE = 112

Table = list[dict[str, Any]]


def reproduce(
    folder: PathLike,
    sizes: Iterable[int] = range(6, 10),
    instances: int = 100,
    seed: Seed = 0,
    *,
    pool: ArrayLike | None = None,
    progress: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
) -> dict[str, Table]:
    """Runs both of the paper's studies, and writes its figures and their CSV tables.

    Args:
        folder: Where to write. Instances that it holds already are not run again.
        sizes: The numbers of qubits. The paper has 6 to 12.
        instances: Draws at each point. The paper has 100.
        seed: Fixes every number, whatever `workers` and `scheduler` are.
        pool: Clean signals of length `2^n` to draw from, in place of `sizes` and generated ones.
        progress: Show a progress bar on standard error.
        workers: Local processes to use.
        scheduler: The address of a Dask scheduler, to use in place of local processes.

    Returns:
        The rows of each table, by its file's name without `.csv`.
    """
    if pool is not None:
        pool = _check_pool(pool)
        sizes = [pool.shape[1].bit_length() - 1]
    sizes = sorted({check_whole("n", n, least=2) for n in sizes})
    if not sizes:
        raise ValueError("There is no size to run. Give at least one n.")
    check_samples(2 << 2 * min(sizes[-1], 4096), "Use n up to 13.")
    seed, numbers = seed_to_int(seed), range(check_whole("instances", instances))
    folder = pathlib.Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    grid = {(study, n): study_points(study, n, pool) for study in STUDIES for n in sizes}
    figures = [f"{name}.png" for name in (*STUDIES, "eigenvalues")]
    for name in [*(f"{study}-n{n}.csv" for study, n in grid), "eigenvalues.csv", *figures]:
        check_writable(folder / name)
    wanted = [
        Instance(seed, n, *point, number)
        for (_, n), points in grid.items()
        for point in points
        for number in numbers
    ]
    journal = folder / "instances.jsonl"
    with _journal.locked(journal):
        errors = _resume(journal, seed, pool)
        missing = [
            (instance, instance) for instance in dict.fromkeys(wanted) if instance not in errors
        ]
        if missing and scheduler is None:
            _check_room([instance for instance, _ in missing], check_whole("workers", workers))
        work = functools.partial(instance_errors, pool=pool)
        done = run_tasks(work, missing, workers, scheduler) if missing else iter(())
        bar = {"total": len(wanted), "initial": len(wanted) - len(missing), "unit": "instance"}
        for instance, found in tqdm.tqdm(done, disable=not progress, **bar):
            _journal.append_record(journal, [*instance[1:], found])
            errors[instance] = found
        tables = {
            f"{study}-n{n}": [
                _row(n, *point, [errors[Instance(seed, n, *point, k)] for k in numbers])
                for point in points
            ]
            for (study, n), points in grid.items()
        }
        spectrum = spectra(seed, sizes[0], pool)
        tables["eigenvalues"] = [
            {"n": sizes[0], "component": k, "plain": plain, "augmented": augmented}
            for k, (plain, augmented) in enumerate(zip(*spectrum.values(), strict=True), start=1)
        ]
        _write(folder, tables, sizes)
    return tables


def _check_room(instances: Sequence[Instance], workers: int) -> None:
    """The largest instances follow each other, so the workers hold them at the same time."""
    sizes = [instance.m << instance.n for instance in instances]
    largest = max(sizes)
    check_memory(
        f"An instance of {largest:,} samples",
        _BYTES_A_SAMPLE * largest,
        "Use a smaller n, or fewer workers.",
        workers=min(workers, sizes.count(largest)),
    )


def _check_pool(pool: ArrayLike) -> np.ndarray:
    rows = check_signals(pool)
    if len(rows) < 4 or rows.shape[1] < 4 or rows.shape[1].bit_count() != 1:
        raise ValueError(
            f"The pool has {len(rows)} signals of length {rows.shape[1]}. Give at least 4, of a "
            "length that is a power of two from 4 up."
        )
    return rows


def _resume(
    journal: pathlib.Path, seed: int, pool: np.ndarray | None
) -> dict[Instance, list[float]]:
    digest = None if pool is None else hashlib.sha256(pool.astype("<c16").tobytes()).hexdigest()
    head = {"format": FORMAT, "version": FORMAT_VERSION, "seed": seed, "pool": digest}
    records = (_journal.read_journal(journal) if journal.exists() else []) or [head]
    if records[0] != head:
        raise ValueError(
            f"{str(journal)!r} starts with {str(records[0])[:160]}, and this run needs {head}. "
            "It is left as it is: use that seed and pool, or another folder."
        )
    _journal.write_journal(journal, records)
    return {Instance(seed, *record[:-1]): record[-1] for record in records[1:]}


def _row(n: int, m: int, sigma: float, errors: Sequence[Sequence[float]]) -> dict[str, Any]:
    row: dict[str, Any] = {"n": n, "m": m, "sigma": sigma, "instances": len(errors)}
    for statistic, values in (("mean", np.mean(errors, axis=0)), ("std", np.std(errors, axis=0))):
        row |= {f"{statistic}_{curve}": float(v) for curve, v in zip(CURVES, values, strict=True)}
    return row


def _write(folder: pathlib.Path, tables: Mapping[str, Table], sizes: Sequence[int]) -> None:
    from harmoniq_cirq.plots import denoising, studies

    for name, rows in tables.items():
        write_text(folder / f"{name}.csv", csv_text(rows))
    for study, plot in zip(
        STUDIES, (studies.plot_sample_size, studies.plot_noise_level), strict=True
    ):
        save_figure(plot([tables[f"{study}-n{n}"] for n in sizes]), folder / f"{study}.png")
    plain, augmented = (
        [row[key] for row in tables["eigenvalues"]] for key in ("plain", "augmented")
    )
    save_figure(denoising.plot_eigenvalues(augmented, plain), folder / "eigenvalues.png")

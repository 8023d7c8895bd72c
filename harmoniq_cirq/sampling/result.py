"""The counts of one run, or of several merged, and what follows from them."""

from __future__ import annotations

import functools
import itertools
import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse
import scipy.stats

from harmoniq_cirq._files import PathLike
from harmoniq_cirq._journal import locked
from harmoniq_cirq._limits import MAX_SAMPLES, check_choice, check_limit
from harmoniq_cirq.analysis import tomography
from harmoniq_cirq.execution.backends import BACKENDS
from harmoniq_cirq.execution.cross_entropy import ObservedFidelity, observed_fidelity
from harmoniq_cirq.sampling.estimation.shift_evidence import ShiftEvidence, shift_evidence
from harmoniq_cirq.sampling.records.counting import (
    count_variance,
    counts_by_setting,
    readout_errors_of,
)
from harmoniq_cirq.sampling.records.record import RunRecord
from harmoniq_cirq.sampling.records.storage import read_runs, write_runs
from harmoniq_cirq.sampling.result_text import ResultText, filled
from harmoniq_cirq.signals.grid import shifted_indices
from transpile import DepthReport, Pipeline

if TYPE_CHECKING:
    from harmoniq_cirq.sampling.estimation.likelihood import State

# For more qubits in random bases, a summary lists only the counts that occur.
_MOST_LISTED_QUBITS = 9


class SampleResult:
    """The counts of a run, and what follows from them. Results of one experiment add up with `+`.

    You get one from `sample` or `load_result`, and do not make it yourself.
    """

    def __init__(self, runs: Sequence[RunRecord]) -> None:
        self._runs = tuple(runs)
        self._states: dict[tuple[bool, str], State] = {}

    @property
    def basis(self) -> str:
        """What was measured: `time`, `frequency` or `pauli`."""
        return self._runs[0].basis

    @property
    def backend(self) -> str:
        """The name of the simulator or service that took the shots."""
        return self._runs[0].backend

    @property
    def seeds(self) -> tuple[int, ...]:
        """The seed of each merged run, also where none was given."""
        return tuple(run.seed for run in self._runs)

    @property
    def report(self) -> DepthReport:
        """The cost of the circuit that ran; of the longest, if there were several."""
        return longest_pipeline(self).report

    @functools.cached_property
    def circuits(self) -> int:
        """How many distinct circuits were planned, summed over merged runs."""
        return sum(run.plan.distinct_circuits() for run in self._runs)

    @property
    def complete(self) -> bool:
        """Whether every batch has arrived. Until then the counts are no fair sample."""
        return not any(run.missing() for run in self._runs)

    @functools.cached_property
    def counts(self) -> np.ndarray:
        """How often each outcome came: shape `(d,)`, or `(3^n, d)` for the "pauli" basis.

        Past n = 10, that basis has only `sparse_counts`.
        """
        return self._dense(self.sparse_counts)

    @functools.cached_property
    def sparse_counts(self) -> scipy.sparse.csr_array:
        """The counts that occur, with a row for each of the `3^n` random bases, or else one row."""
        return sum(map(counts_by_setting, self._runs))

    def _dense(self, table: scipy.sparse.csr_array) -> np.ndarray:
        size = table.shape[0] * table.shape[1]
        check_limit("counts in one array", size, MAX_SAMPLES, 8 * size, "Use sparse_counts.")
        return table.toarray() if self.basis == "pauli" else table.toarray()[0]

    @property
    def shape(self) -> tuple[int, ...]:
        """`(d,)`, or for images the padded height and width, which the outcomes fill row by row."""
        bits, axes = self._runs[0].bits, self.report.axes
        return tuple(1 << n for n in (axes if sum(axes) == bits else [bits]))

    @property
    def shots(self) -> int:
        """How many shots were counted. Those that postselection dropped are not among them."""
        return int(self.sparse_counts.sum())

    @property
    def kept(self) -> float:
        """The share of the shots taken that postselection kept. Without it, 1."""
        taken = sum(run.shots_taken_by_group().sum() for run in self._runs)
        return float(self.shots / taken) if taken else 1.0

    @property
    def probabilities(self) -> np.ndarray:
        """`counts / shots`, corrected for circuits that postselection kept at different rates."""
        weighted = sum(counts_by_setting(run, run.shot_weights()) for run in self._runs)
        return self._dense(weighted) / max(self.shots, 1)

    @property
    def standard_errors(self) -> np.ndarray:
        """The probabilities' error bars, with the extra variance of a cap on circuits."""
        self._need_fixed_basis("Error bars")
        return np.sqrt(sum(map(count_variance, self._runs))) / max(self.shots, 1)

    @property
    def exact(self) -> np.ndarray | None:
        """The exact channel's probabilities. None for "pauli", or a large downstream circuit."""
        return None if self._runs[0].exact is None else np.array(self._runs[0].exact)

    @property
    def distance(self) -> float | None:
        """The total variation distance between `probabilities` and `exact`."""
        return None if self.exact is None else float(abs(self.probabilities - self.exact).sum() / 2)

    @property
    def expected_distance(self) -> float | None:
        """The mean `distance` of a perfect processor, from finite shots and circuits alone."""
        if self.exact is None or not self.shots:
            return None
        # De Moivre's mean absolute deviation of a binomial count.
        p = self.exact.clip(0, 1)
        above = np.floor(self.shots * p) + 1
        deviations = 2 * above * (1 - p) * scipy.stats.binom.pmf(above, self.shots, p) / self.shots
        if any(run.capped or run.postselected for run in self._runs):
            deviations = np.maximum(deviations, np.sqrt(2 / np.pi) * self.standard_errors)
        return float(deviations.sum() / 2)

    @property
    def unaugmented(self) -> np.ndarray | None:
        """The exact probabilities with no shift at all, which a run should differ from."""
        stored = [run.unaugmented for run in self._runs if run.unaugmented is not None]
        return np.array(stored[0]) if stored else None

    @property
    def observed_fidelity(self) -> float | None:
        """How well the shots follow their own circuit's ideal outcome, by cross-entropy.

        A perfect machine gives 1, give or take the error bar. It counts gates, readout and any
        tolerance, like `report.measured_fidelity`. It can't see errors that leave the measured
        distribution as it is, such as phases in the time basis, so it is usually higher. It is None
        if the ideal outcomes are uniform or too costly to find, and for a run from a file of
        version 1 or 2.
        """
        return None if self._observed is None else self._observed.value

    @property
    def observed_fidelity_error(self) -> float | None:
        """Its standard error from the finite number of shots."""
        return None if self._observed is None else self._observed.error

    @property
    def unshifted_fidelity(self) -> float | None:
        """What `observed_fidelity` would be on a perfect machine that left the shift out."""
        return None if self._observed is None else self._observed.unshifted

    @functools.cached_property
    def _observed(self) -> ObservedFidelity | None:
        scores = self._of_each_batch("scores")
        return None if scores is None else observed_fidelity(scores, self.shots)

    @property
    def shift_seen(self) -> float | None:
        """The share of the intended shift that the counts show: 1 if it ran, and 0 if it did not.

        A reversed shift gives -1. Flat noise does not change it, and blur does not pass for a
        shift. The time basis sees only the time shift, and the frequency basis only the frequency
        shift; random bases see both together, and so may a downstream circuit. It is None if the
        counts can show no shift, or come from a run file before version 7. `print(result)` says
        why.
        """
        return self._shifts.share.value if self._shifts and self._shifts.share else None

    @property
    def shift_seen_error(self) -> float | None:
        """Its standard error from the finite number of shots."""
        return self._shifts.share.error if self._shifts and self._shifts.share else None

    @functools.cached_property
    def _shifts(self) -> ShiftEvidence | None:
        rows = self._of_each_batch("shifts")
        return shift_evidence(itertools.chain(*rows)) if rows else None

    def _of_each_batch(self, key: str) -> list[Any] | None:
        """None if a batch lacks the key, since the others alone would be no fair sample."""
        events = [event for run in self._runs for event in run.arrived()]
        return [event[key] for event in events] if all(key in event for event in events) else None

    def corrected_probabilities(self) -> np.ndarray:
        """Returns the probabilities with the readout errors, measured or calibrated, undone."""
        self._need_fixed_basis("Corrected probabilities")
        total = np.zeros(len(self.counts))
        for run, weighted in self._by_readout_test():
            # The errors struck the bits as they were read, before the host rolled them back.
            read = shifted_indices(np.arange(len(total)), run.circuits[0].offset, self.shape)
            counts = np.zeros(len(total))
            counts[read] = self._dense(weighted)
            total += tomography.correct_readout(counts, readout_errors_of(run))[read]
        return tomography.nearest_distribution(total / max(self.shots, 1))

    def density_matrix(
        self, *, correct_readout: bool = False, method: str = "auto", progress: bool = False
    ) -> np.ndarray:
        """Estimates the augmented state from shots in the "pauli" basis.

        Args:
            correct_readout: Whether to allow for the readout errors.
            method: `shadows` averages the classical shadows, and projects that onto valid states.
                `likelihood` fits a state with few large eigenvalues, which takes far fewer shots.
                `auto` takes the fit, unless the shots are enough to show that it is biased.
            progress: Whether to show the fit's progress on standard error.

        Returns:
            A density matrix of side `2^n`.
        """
        return state_of(self, correct_readout, method, progress).matrix()

    def _by_readout_test(self) -> list[tuple[RunRecord, scipy.sparse.csr_array]]:
        """The parts that each have their own readout errors, with their weighted counts."""
        parts = ((run, part) for run in self._runs for part in run.by_readout_test())
        return [(part, counts_by_setting(part, run.shot_weights())) for run, part in parts]

    def _need_fixed_basis(self, what: str) -> None:
        if self.basis == "pauli":
            raise ValueError(f"{what} need the time or frequency basis. Use density_matrix().")

    def __add__(self, other: SampleResult) -> SampleResult:
        if not isinstance(other, SampleResult):
            return NotImplemented
        for ours, theirs in itertools.product(self._runs, other._runs):
            if difference := ours.difference_from(theirs.experiment, theirs.digests):
                raise ValueError(
                    f"These results differ in {difference}. Merge only runs that differ in shots "
                    "and seed."
                )
            if ours.backend not in BACKENDS and not (ours.digests and theirs.digests):
                warnings.warn(
                    "A run from an earlier release names only its sampler's class. "
                    "Merge it only with runs on the same settings.",
                    stacklevel=2,
                )
        if shared := set(self.seeds) & set(other.seeds):
            raise ValueError(
                f"Both results have seed {min(shared)}, so their shots are not independent. "
                "Give each run its own seed."
            )
        return SampleResult(self._runs + other._runs)

    def summary(self) -> dict[str, Any]:
        """Returns the main figures, as plain data for JSON."""
        fixed = self.basis != "pauli"
        is_listed = fixed or self._runs[0].bits <= _MOST_LISTED_QUBITS
        extras: dict[str, Any] = {}
        if self._runs[0].postselected:
            # Unlike the counts alone, these two tell the result of such a run.
            probabilities = self.probabilities.tolist() if is_listed else None
            extras |= {"kept": self.kept, "probabilities": probabilities}
        if self._observed is not None:
            names = ("observed_fidelity", "observed_fidelity_error", "unshifted_fidelity")
            extras |= dict(zip(names, self._observed, strict=True))
        if self._shifts is not None:
            extras |= {"shift_seen": self.shift_seen, "shift_seen_error": self.shift_seen_error}
        if not is_listed:
            cells = self.sparse_counts.tocoo()
            columns = {"setting": cells.row, "outcome": cells.col, "shots": cells.data}
            extras["sparse_counts"] = {name: column.tolist() for name, column in columns.items()}
        if len(self.shape) > 1:
            extras["shape"] = list(self.shape)
        if self._runs[0].service:
            extras["snapshots"] = [run.service.get("snapshot_id") for run in self._runs]
        return extras | {
            "basis": self.basis,
            "backend": self.backend,
            "shots": self.shots,
            "circuits": self.circuits,
            "seeds": list(self.seeds),
            "complete": self.complete,
            "distance": self.distance,
            "expected_distance": self.expected_distance,
            "counts": self.counts.tolist() if is_listed else None,
            "standard_errors": self.standard_errors.tolist() if fixed else None,
            "exact": self._runs[0].exact,
            "report": self.report.to_dict(),
        }

    def save(self, path: PathLike) -> None:
        """Writes a run file, which `load_result` reads.

        Args:
            path: The file. One that holds anything that this result lacks is never replaced.
        """
        with locked(path):
            if os.path.exists(path) and os.path.getsize(path):
                own = {run.id: len(run.events) for run in self._runs}
                if any(own.get(run.id, -1) < len(run.events) for run in read_runs(path)):
                    raise ValueError(f"{os.fspath(path)!r} holds another run. Name a new file.")
            write_runs(path, self._runs, self.summary())

    def __str__(self) -> str:
        return filled(text_of(self).outcome())

    def __repr__(self) -> str:
        return f"<SampleResult: {text_of(self).size()}{', unfinished' * (not self.complete)}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return text_of(self).as_html()


def text_of(result: SampleResult) -> ResultText:
    private = {"observed": result._observed, "shifts": result._shifts}
    figures = {name: getattr(result, name) for name in ResultText._fields if name not in private}
    return ResultText(**figures | private)


def state_of(result: SampleResult, correct_readout: bool, method: str, progress: bool) -> State:
    """The state that `density_matrix` writes out. It is fitted only once."""
    check_choice("method", method, ("auto", "likelihood", "shadows"))
    if result.basis != "pauli" or not result.shots:
        raise ValueError("A density matrix needs shots in all bases. Sample with basis='pauli'.")
    # Only these need Numba, which takes time to load.
    from harmoniq_cirq.sampling.estimation.likelihood import estimate_state
    from harmoniq_cirq.sampling.estimation.pauli_shots import PauliShots

    if (key := (bool(correct_readout), method)) not in result._states:
        runs = [
            PauliShots(counts, readout_errors_of(run) if correct_readout else None)
            for run, counts in result._by_readout_test()
            if counts.nnz
        ]
        result._states[key] = estimate_state(runs, method, progress=progress)
    return result._states[key]


def longest_pipeline(result: SampleResult) -> Pipeline:
    """The circuit that a result's report describes."""
    longest = (run.longest_pipeline() for run in result._runs)
    return max(longest, key=lambda pipeline: pipeline.report.duration_ns)


def load_result(path: PathLike) -> SampleResult:
    """Reads a run that `sample` has recorded, finished or not.

    Args:
        path: The run file, from this release or an earlier one.

    Returns:
        The result of the shots that it holds.
    """
    result = SampleResult(read_runs(path))
    if not result.complete:
        warnings.warn(
            f"{os.fspath(path)!r} is unfinished, so its counts miss some displacements. "
            "Run the same command again to finish it.",
            stacklevel=2,
        )
    return result

"""`verify`: tries inputs until one shows a difference, or enough have shown none."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any, NamedTuple

import cirq
import numpy as np

from harmoniq_cirq._seeds import Seed, seed_to_int
from harmoniq_cirq.verification import tableaux
from harmoniq_cirq.verification.aiming import aimed_inputs
from harmoniq_cirq.verification.branches import Values
from harmoniq_cirq.verification.budget import Budget, DoubtError, UndecidedError
from harmoniq_cirq.verification.inputs import KINDS, Finding, preparation, random_input
from harmoniq_cirq.verification.methods import Methods
from harmoniq_cirq.verification.pairing import difference_in_keys, paired, with_blanks
from harmoniq_cirq.verification.result import Verification
from harmoniq_cirq.verification.sources import Source, source_of
from harmoniq_cirq.verification.steps import Reading
from harmoniq_cirq.verification.symbols import Symbols, given_values
from harmoniq_cirq.verification.targets import (
    Target,
    measured_phases,
    read_target,
    target_of,
    twirl_seed,
)

_SECONDS = 60.0
# After one input of each kind, more follow for as long as they are cheap.
_MOST_INPUTS, _SHARE_FOR_MORE = 9, 1 / 100
_STEP_SECONDS = 1e-4


class _Trial(NamedTuple):
    finding: Finding
    values: Values
    twirl: int | None
    reason: str | None = None
    assumes_zeros: bool = False


def verify(
    source: Any,
    compiled: Any,
    values: Mapping[Any, Any] | cirq.ParamResolver | None = None,
    *,
    z_phases: Any = None,
    effort: float = 1,
    seed: Seed = 0,
) -> Verification:
    """Checks that a compiled circuit does what its source does, on a perfect machine.

    Both are simulated from their gates' own matrices, with no code of the compiler's. The state of
    the output qubits and the joint distribution of all keys must agree, and ancillas must end in
    |0> unless the source resets a used qubit. Clifford circuits are compared on all inputs, and
    others on random ones, which is no proof. docs/verifying.md says what each method can miss.

    Args:
        source: The Cirq or Qiskit circuit before compiling. For a `CompiledWeyl` it is a
            `WeylGate`, or a circuit in the symbols `x` and `z`.
        compiled: A `CompiledCircuit` or `CompiledWeyl`, or what `compile_to_grid` returns for a
            source on the device's own qubits. It may also be a Qiskit circuit, whose `layout`, if
            it has one, says where the source's qubits start and end.
        values: Values for some or all of the symbols. The others get random ones.
        z_phases: What it was compiled with as `z_phases`. Its two-qubit gates then have those
            phases, as on the chip. Without them its corrections are a difference.
        effort: Scales the work after which it gives up, which at 1 is about a minute.
        seed: Fixes the inputs and values, and with them the answer.

    Returns:
        The answer, with the method, and for a difference an input that shows it.

    Raises:
        ValueError: If an argument is wrong, or the two circuits' qubits can't be lined up.

    Example:
        >>> circuit = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(4)))
        >>> compiled = hq.compile_circuit(circuit)
        >>> hq.verify(circuit, compiled).equivalent
        True
        >>> hq.verify(circuit + cirq.T(cirq.LineQubit(2)), compiled).equivalent
        False
    """
    if not (isinstance(effort, numbers.Real) and 0 < effort < math.inf):
        raise ValueError(f"effort must be a number above 0, not {effort!r}.")
    original = source_of(source)
    target = target_of(compiled, original)
    rng, trials = np.random.default_rng(seed_to_int(seed)), list[_Trial]()
    try:
        for trial in _trials(original, target, values, z_phases, Budget(_SECONDS * effort), rng):
            trials.append(trial)
            # An approximate circuit is expected to differ, and the question is by how much.
            if not trial.finding.agrees and not (target.is_approximate and trial.finding.overlap):
                break
    except UndecidedError as error:
        if all(trial.finding.agrees for trial in trials):
            return Verification(None, None, f"Can't tell. {error}")
    if all(trial.finding.agrees for trial in trials):
        return _equivalent(trials, target)
    return _different(trials, original, target)


def _trials(
    source: Source,
    target: Target,
    values: Any,
    z_phases: Any,
    budget: Budget,
    rng: np.random.Generator,
) -> Iterator[_Trial]:
    names, count = {*source.names, *target.demands.names}, len(source.qubits)
    demands = target.demands._replace(
        names=names,
        integers={*target.demands.integers, *source.integers},
        expressions=[*source.expressions, *target.demands.expressions],
    )
    symbols = Symbols(demands, target.fixed | given_values(values, names), count, rng, budget)
    gates, methods = measured_phases(target, z_phases), Methods(budget, rng)

    def read(point: Values, twirl: int | None) -> tuple[Reading, Reading]:
        ours = source.read(point, budget)
        ours = ours if target.outputs is not None else ours._replace(outputs=[])
        theirs = read_target(target, source, point, twirl, gates, budget)
        return with_blanks(ours, theirs), with_blanks(theirs, ours)

    last, tried, doubt = None, [], None
    for index, point in enumerate(_points(symbols, target, budget)):
        twirl = twirl_seed(target, point, rng) if index else None
        tried.append(random_input(count, 0 if target.is_approximate else index % KINDS, rng))
        if (point, twirl) != last:
            try:
                ours, theirs = read(point, twirl)
            except (UndecidedError, ArithmeticError, ValueError):
                # A gate need not take every value. Any other cause comes up again.
                ours, theirs = read(point := symbols.plain(), twirl)
            if reason := difference_in_keys(ours, theirs):
                finding = Finding(False, tried[-1], None, "measurement keys")
                yield _Trial(finding, point, twirl, reason)
                return
            budget.spend(_STEP_SECONDS * (len(ours.steps) + len(theirs.steps)))
            last, pair, is_proved = (point, twirl), paired(ours, theirs), False
        aims = index == KINDS - 1 and not target.is_approximate
        aimed = aimed_inputs(pair, tried, rng, budget) if aims else ()
        for states in () if is_proved else itertools.chain(tried[-1:], aimed):
            try:
                finding = methods.compare(pair, states)
            except DoubtError as error:
                doubt = error
                continue
            is_proved = finding.method == tableaux.METHOD
            finding.states[sorted(ours.starts_in_zero) if not finding.agrees else []] = 1, 0
            assumes_zeros = not ours.starts_in_zero <= theirs.starts_in_zero
            yield _Trial(finding, point, twirl, assumes_zeros=assumes_zeros)
    if doubt:
        raise doubt


def _points(symbols: Symbols, target: Target, budget: Budget) -> Iterator[Values]:
    """The symbols' values for each input."""
    for index in range(_MOST_INPUTS):
        if index < KINDS or budget.spent <= _SHARE_FOR_MORE * budget.limit:
            # Special values would flatter an approximate circuit's mean overlap.
            yield symbols.draw(index % 2 if target.is_approximate else index)
    yield from symbols.in_other_branches()


def _equivalent(trials: list[_Trial], target: Target) -> Verification:
    methods = sorted({trial.finding.method for trial in trials})
    is_exhaustive = methods == [tableaux.METHOD]
    inputs = "every input" if is_exhaustive else f"{len(trials)} random inputs"
    points = {tuple(trial.values.items()) for trial in trials}
    where = f", at {len(points)} sets of values" if len(points) > 1 else _at(trials[0].values)
    if draws := len({trial.twirl for trial in trials} - {None}):
        where += f", with {draws} draws of the twirl"
    sentences = [
        f"Equivalent, by {' and '.join(methods)}: the circuits agree on {inputs}{where}.",
        "That is no proof." * bool(not is_exhaustive or len(points) > 1 or draws),
        "Qubits that the source resets first were taken to start in |0>."
        * all(trial.assumes_zeros for trial in trials),
        target.caveat,
    ]
    message = " ".join(filter(None, sentences))
    overlaps = [trial.finding.overlap for trial in trials]
    overlap = None if None in overlaps else min(1.0, *filter(None, overlaps))
    return Verification(True, " and ".join(methods), message, overlap)


def _different(trials: list[_Trial], source: Source, target: Target) -> Verification:
    wrong = (trial for trial in trials if not trial.finding.agrees)
    finding, values, twirl, reason, _ = min(wrong, key=lambda trial: trial.finding.overlap or 0)
    drawn = "" if twirl is None else f", with the one twirl of seed {twirl}"
    shown = "" if finding.overlap is None else f", with an overlap of {_digits(finding.overlap)}"
    sentences = [
        f"Different, by {finding.method}.",
        reason or f"The outputs differ on one input{_at(values)}{drawn}{shown}.",
    ]
    overlaps = [t.finding.overlap for t in trials if t.finding.overlap is not None]
    if target.is_approximate and overlaps:
        sentences.append(
            "It was compiled with a tolerance or an approximation, so some difference is meant. "
            f"The mean overlap on {len(overlaps)} random inputs is {_digits(fmean(overlaps))}."
        )
    prepared = preparation(finding.states, source.qubits)
    return Verification(
        False, finding.method, " ".join(sentences), finding.overlap, prepared, values
    )


def _at(values: Values) -> str:
    listed = [f"{name} = {value:.12g}" for name, value in values.items()]
    return f", at {', '.join(listed[:6])}{', ...' * (len(listed) > 6)}" if listed else ""


def _digits(overlap: float) -> str:
    """Never rounds a difference to 1."""
    return f"{overlap:.4f}" if overlap < 0.999 else f"1 - {1 - overlap:.1e}"

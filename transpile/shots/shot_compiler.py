"""Compiles the sampler's whole shots: picks the strategy, the carry, the loader and the qubits.

Fitting a loader is slow, so the search is lazy. Each plan starts with a hopeful score. The plan
that leads gets a closer look, which lowers its score, until one still leads with nothing left open.
"""

from __future__ import annotations

import contextlib
import dataclasses
import heapq
import itertools
from collections.abc import Iterator

from transpile.constructions.short_carry import (
    Displacement,
    exact_loss,
)
from transpile.cost.breakdown import Breakdown
from transpile.cost.report import DepthReport
from transpile.device.chip import Chip
from transpile.ir.block import Block
from transpile.loading import loader_called
from transpile.loading.base import Loader, LoadSite
from transpile.loading.fitted import no_fit_message
from transpile.loading.fitting import EXACT
from transpile.options import CompilerOptions
from transpile.output.drawing import ChipMap
from transpile.output.template import Template
from transpile.placement.room import DoesNotFitError
from transpile.search.candidates import SUGGESTED_TOLERANCE, WORTHWHILE_GAIN, Candidate, merit
from transpile.shots.pipeline import Pipeline
from transpile.shots.shot_request import ShotRequest
from transpile.shots.shot_shifts import PlacedShift, placed_shifts, placed_with_its_path
from transpile.shots.shot_stages import StageBuilder, Stages

# A suggestion is a side matter, so it is sought only for a poor estimate, and by quick fits.
_SUGGEST_BELOW = 0.6
_WORK_FOR_A_SUGGESTION = 250_000
# Those fits fall short of full ones, so a smaller gain is worth telling.
_ROUGH_GAIN = WORTHWHILE_GAIN / 2


@dataclasses.dataclass
class _Plan:
    """One way to build the shot, with what is known of it so far.

    Attributes:
        shift: Its shift.
        shots: Its stages: one set, or one for each of the user's preparations.
        noise: The mean merit of those, with no loss counted.
        loss: The infidelity on a perfect machine, as far as it is known.
        loader_name: The loader's name, if it has one.
        loader: The loader.
        guesses: Closer guesses of the loader's infidelity.
        deeper: The same plan with ever longer loaders, which can't lead before this one has.
        is_ready: Whether its loader has its gates for every state, so that `loss` is exact.
    """

    shift: PlacedShift
    shots: list[Stages]
    noise: float
    loss: float
    loader_name: str | None = None
    loader: Loader | None = None
    guesses: Iterator[float] = dataclasses.field(default_factory=lambda: iter(()))
    deeper: Iterator[_Plan] = dataclasses.field(default_factory=lambda: iter(()))
    is_ready: bool = True

    @property
    def score(self) -> float:
        return self.noise * (1 - self.loss)


def compile_pipelines(chip: Chip, options: CompilerOptions, request: ShotRequest) -> list[Pipeline]:
    """Returns one pipeline, or one for each preparation. All measure the same qubits."""
    search = _Search(chip, options, request)
    plan = search.best_plan(fit=True)
    if plan is None:
        raise search.failure()
    suggestion = _with_a_tolerance(search, plan)
    pipelines = []
    for stages, whole in search.finish(plan):
        whole = whole.with_report(alternatives=search.alternatives_to(plan))
        whole = whole.compared_with(suggestion.report, _ROUGH_GAIN) if suggestion else whole
        ancillas = sorted(stages.wires().difference(stages.holding)) if request.postselect else []
        pipelines.append(
            Pipeline(
                Template.from_schedule(whole.layers, chip.qubits),
                plan.loader,
                [chip.qubits[wire] for wire in stages.blocks["shift"].inputs],
                [chip.qubits[wire] for wire in whole.block.outputs],
                whole.report,
                [chip.qubits[wire] for wire in ancillas],
                ChipMap.of(chip),
                Breakdown.of(whole.layers, whole.usage, chip),
            )
        )
    return pipelines


def _with_a_tolerance(search: _Search, plan: _Plan) -> Candidate | None:
    """What a noisy run without a tolerance could reach with one, judged in haste."""
    request, options = search.request, search.options
    if options.tolerance or not request.noisy or plan.noise > _SUGGEST_BELOW:
        return None
    targets = dataclasses.replace(
        request.targets, most_work=_WORK_FOR_A_SUGGESTION, rough_limit=SUGGESTED_TOLERANCE
    )
    tolerant = _Search(
        search.chip,
        dataclasses.replace(options, tolerance=SUGGESTED_TOLERANCE),
        dataclasses.replace(request, targets=targets),
    )
    found = tolerant.best_plan(fit=False, above=plan.noise + _ROUGH_GAIN / 2)
    return None if found is None else tolerant.finish(found)[0][1]


class _Search:
    def __init__(self, chip: Chip, options: CompilerOptions, request: ShotRequest) -> None:
        self._builder = StageBuilder(chip, options, request)
        self.chip, self.options, self.request = chip, self._builder.options, request
        self._window = request.window or [Displacement(0, 0, 1)]
        self._settled: list[_Plan] = []
        self._found_room = False

    def best_plan(self, *, fit: bool, above: float = -1) -> _Plan | None:
        """Returns the best plan. Without `fit`, a few signals stand in for all."""
        order, queue = itertools.count(), list[tuple[float, int, _Plan]]()

        def offer(plan: _Plan | None, head_start: float = 1) -> None:
            if plan is not None and plan.loss <= self.options.tolerance and plan.score > above:
                heapq.heappush(queue, (-plan.score * head_start, next(order), plan))

        for shift in placed_shifts(self._builder):
            with contextlib.suppress(DoesNotFitError):
                for plan in self._first_plans(shift):
                    self._settled += [plan] * (not self.options.tolerance or plan.is_ready)
                    offer(plan)
                self._found_room = True
        while queue:
            plan = heapq.heappop(queue)[-1]
            offer(next(plan.deeper, None))
            plan.deeper = iter(())
            if (guess := next(plan.guesses, None)) is not None:
                plan.loss = 1 - (1 - plan.shift.loss) * (1 - guess)
                offer(plan)
            elif not fit or plan.is_ready:
                return plan
            elif self._prepare(plan):
                # Fitting every signal for a second plan is worth it only for a clear gain.
                offer(plan, head_start=1.02)
        return None

    def finish(self, plan: _Plan) -> list[tuple[Stages, Candidate]]:
        shots = self._builder.placed_at_once(plan.shots) if self.request.noisy else plan.shots
        return [(stages, self._assess(plan, stages)) for stages in shots]

    def alternatives_to(self, plan: _Plan) -> tuple[DepthReport, ...]:
        """The best plan of each other strategy and loader, of those whose loss is known."""
        best = {(plan.shift.strategy, plan.loader_name): plan}
        for other in sorted(self._settled, key=lambda other: -other.score):
            best.setdefault((other.shift.strategy, other.loader_name), other)
        others = list(best.values())[1:]
        return tuple(self._assess(one, one.shots[0]).report for one in others)

    def failure(self) -> ValueError:
        if self._found_room:
            return ValueError(no_fit_message(self.request.n, self.options.tolerance))
        return DoesNotFitError(
            f"Your circuit's qubits do not fit beside the register on {self.chip.name}, since too "
            "few are connected to it. Allow more qubits, or use a larger device."
        )

    def _first_plans(self, shift: PlacedShift) -> Iterator[_Plan]:
        """Yields the shift's plan with each kind of loader at its shortest."""
        request = self.request
        if request.load != "amplitudes":
            stages = self._builder.from_the_shift_on(shift.block)
            yield self._plan(shift, self._builder.with_preparations(stages))
            return
        kinds = {name: loader_called(name) for name in request.loaders}
        can_fit = any(kind.is_fitted for kind in kinds.values())
        for name, kind in kinds.items():
            # Beside a fitted loader, a long exact one is only the last resort.
            if kind.is_fitted or not can_fit or shift.carry_bits == request.n:
                yield from itertools.islice(self._plans_with(shift, name, kind), 1)

    def _plans_with(self, shift: PlacedShift, name: str, kind: type[Loader]) -> Iterator[_Plan]:
        request, exact = self.request, not self.options.tolerance
        if kind.uses_path and shift.carry_bits == request.n:
            layers = (1 << request.n) // request.n if exact else request.n
            placed = placed_with_its_path(self.chip, shift.block, min(layers, 64))
            shift = shift._replace(block=placed or shift.block)
        stages = self._builder.from_the_shift_on(shift.block)
        taken = stages.wires()
        site = LoadSite(self.chip, shift.block, taken, self._builder.budget - len(taken))
        loaders = kind.plans(site, request.targets, exact=exact)

        def remaining() -> Iterator[_Plan]:
            for loader in loaders:
                load = Block(loader.program(), (), shift.block.inputs)
                plan = self._plan(shift, [stages.after(load)], loader)
                plan.loader_name, plan.deeper = name, remaining()
                plan.is_ready = not loader.is_fitted
                plan.guesses = loader.guess_infidelity(request.targets)
                yield plan

        return remaining()

    def _plan(self, shift: PlacedShift, shots: list[Stages], loader: Loader | None = None) -> _Plan:
        reports = (self._builder.assess(shift.strategy, stages, loader).report for stages in shots)
        noise = sum(merit(report, measured=True) for report in reports) / len(shots)
        return _Plan(shift, shots, noise, shift.loss, loader=loader)

    def _prepare(self, plan: _Plan) -> bool:
        """Fits the plan's loader to every state, and tells whether that worked."""
        assert plan.loader is not None
        targets = self.request.targets
        if (prepared := plan.loader.prepared_for(targets)) is None:
            return False
        plan.loader, loaded = prepared
        load = dataclasses.replace(plan.shots[0].blocks["load"], program=plan.loader.program())
        plan.shots = [plan.shots[0]._replace(blocks=plan.shots[0].blocks | {"load": load})]
        bits = plan.shift.carry_bits
        loss = exact_loss(bits, self._window, targets.states, loaded, targets.weights)
        plan.loss = loss if loss > EXACT else 0.0
        plan.noise, plan.is_ready = self._plan(plan.shift, plan.shots, plan.loader).noise, True
        return True

    def _assess(self, plan: _Plan, stages: Stages) -> Candidate:
        whole = self._builder.assess(plan.shift.strategy, stages, plan.loader, with_stages=True)
        bits = plan.shift.carry_bits
        short = None if bits == self.request.n else bits
        return whole.with_loss(plan.loss, carry_bits=short, loader=plan.loader_name)

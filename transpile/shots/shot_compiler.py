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
from transpile.ir.axes import rolled
from transpile.ir.block import Block
from transpile.loading import loader_called
from transpile.loading.base import Loader, LoadSite, Targets
from transpile.loading.fitted import no_fit_message
from transpile.loading.fitting import EXACT
from transpile.options import CompilerOptions
from transpile.output.drawing import ChipMap
from transpile.output.template import Template
from transpile.placement.room import DoesNotFitError
from transpile.search.candidates import SUGGESTED_TOLERANCE, WORTHWHILE_GAIN, Candidate, merit
from transpile.shots.pipeline import Pipeline
from transpile.shots.shot_request import ShotRequest
from transpile.shots.shot_shifts import (
    PlacedShift,
    placed_shifts,
    placed_with_its_path,
    without_time_shift,
)
from transpile.shots.shot_stages import StageBuilder, Stages

# A suggestion is a side matter, so it is sought only for a poor estimate, and by quick fits.
_SUGGEST_BELOW = 0.6
_WORK_FOR_A_SUGGESTION = 250_000
# Those fits fall short of full ones, so a smaller gain is worth telling.
_ROUGH_GAIN = WORTHWHILE_GAIN / 2
# A fit stops once a few steps gain less than this share of the tolerance.
_RESOLUTION = 0.005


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
        own_loss: The loader's part of `loss`, once it is ready.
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
    own_loss: float = 0.0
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
    alternatives, pipelines = search.alternatives_to(plan), []
    for stages, whole in search.finish(plan):
        whole = whole.with_report(alternatives=alternatives)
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
                plan.shift.offset,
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
        is_in_gates = request.window and not (request.is_folded or self._builder.needs_no_adder)
        self._window = (request.window if is_in_gates else None) or [Displacement(0, 0, 1)]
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
        others = [*list(best.values())[1:], *self._folded_like(plan)]
        return tuple(self._assess(one, one.shots[0]).report for one in others)

    def _folded_like(self, plan: _Plan) -> Iterator[_Plan]:
        """The same loader with no shift after it, taking it to fit shifted states as well."""
        if plan.loader is not None and any(x for x, _, _ in self._window):
            folded = without_time_shift(self._builder, "folded")._replace(is_folded=True)
            shift, stages, site = self._site(folded, type(plan.loader))
            loader = plan.loader.moved_to(site, self.request.targets)
            shots = [stages.after(Block(loader.program(), (), shift.block.inputs))]
            yield _Plan(shift, shots, 0, plan.own_loss, plan.loader_name, loader)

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
            stages = self._builder.from_the_shift_on(shift.block, shift.transform)
            yield self._plan(shift, self._builder.with_preparations(stages))
            return
        kinds = {name: loader_called(name) for name in request.loaders}
        can_fit = any(kind.is_fitted for kind in kinds.values())
        for name, kind in kinds.items():
            # Beside a fitted loader, a long exact one is only the last resort.
            if kind.is_fitted or not can_fit or shift.carry_bits is None:
                yield from itertools.islice(self._plans_with(shift, name, kind), 1)

    def _site(self, shift: PlacedShift, kind: type[Loader]) -> tuple[PlacedShift, Stages, LoadSite]:
        """The shift where it suits this kind of loader, the stages from there on, and the room."""
        n = self.request.n
        if kind.uses_path and shift.carry_bits is None:
            layers = n if self.options.tolerance else (1 << n) // n
            placed = placed_with_its_path(self.chip, shift.block, min(layers, 64), shift.transform)
            shift = shift._replace(block=placed or shift.block)
        stages = self._builder.from_the_shift_on(shift.block, shift.transform)
        taken = stages.wires()
        return (
            shift,
            stages,
            LoadSite(self.chip, shift.block, taken, self._builder.budget - len(taken)),
        )

    def _targets(self, shift: PlacedShift) -> Targets:
        targets, axes = self.request.targets, self.request.axes
        states = rolled(targets.states, axes, shift.offset) if shift.offset else targets.states
        resolution = _RESOLUTION * min(self.options.tolerance, SUGGESTED_TOLERANCE)
        return dataclasses.replace(targets, states=states, resolution=resolution)

    def _plans_with(self, shift: PlacedShift, name: str, kind: type[Loader]) -> Iterator[_Plan]:
        shift, stages, site = self._site(shift, kind)
        targets = self._targets(shift)
        loaders = kind.plans(site, targets, exact=not self.options.tolerance)

        def remaining() -> Iterator[_Plan]:
            for loader in loaders:
                load = Block(loader.program(), (), shift.block.inputs)
                plan = self._plan(shift, [stages.after(load)], loader)
                plan.loader_name, plan.deeper = name, remaining()
                plan.is_ready = not loader.is_fitted
                plan.guesses = loader.guess_infidelity(targets)
                yield plan

        return remaining()

    def _plan(self, shift: PlacedShift, shots: list[Stages], loader: Loader | None = None) -> _Plan:
        reports = (self._builder.assess(shift.strategy, stages, loader).report for stages in shots)
        noise = sum(merit(report, measured=True) for report in reports) / len(shots)
        # In a plot of the time basis, a false peak misleads more than its loss of fidelity says.
        noise *= 1 - min(shift.false_peaks, 1) / 2 * self.request.may_roll
        return _Plan(shift, shots, noise, shift.loss, loader=loader)

    def _prepare(self, plan: _Plan) -> bool:
        """Fits the plan's loader to every state, and tells whether that worked."""
        assert plan.loader is not None
        targets = self._targets(plan.shift)
        if (prepared := plan.loader.prepared_for(targets)) is None:
            return False
        plan.loader, loaded = prepared
        load = dataclasses.replace(plan.shots[0].blocks["load"], program=plan.loader.program())
        plan.shots = [plan.shots[0]._replace(blocks=plan.shots[0].blocks | {"load": load})]
        losses = (
            exact_loss(
                self.request.axes, bits, self._window, targets.states, loaded, targets.weights
            )
            for bits in (plan.shift.carry_bits, None)
        )
        plan.loss, plan.own_loss = (loss if loss > EXACT else 0.0 for loss in losses)
        plan.noise, plan.is_ready = self._plan(plan.shift, plan.shots, plan.loader).noise, True
        return True

    def _assess(self, plan: _Plan, stages: Stages) -> Candidate:
        whole = self._builder.assess(plan.shift.strategy, stages, plan.loader, with_stages=True)
        whole = whole.with_report(
            carry_bits=plan.shift.carry_bits,
            false_peaks=plan.shift.false_peaks,
            is_folded=plan.shift.is_folded,
        )
        return whole.with_loss(plan.loss, loader=plan.loader_name)

"""The figures of a depth report, and their stored form."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

from transpile.limits import LIMITS

# The stored form has these only where they apply.
_OPTIONAL = (
    *("tolerance_loss", "loss_is_average", "carry_bits", "loader", "suggestion"),
    *("deferred_measurements", "classical_controls", "resets"),
    *("merged_shifts", "absorbed_shifts", "merged_transforms"),
    *("axes", "false_peaks", "has_other_gates", "is_folded"),
    *("waits", "physical_z_gates", "ignored_operations", "barriers", "without_barriers"),
    *("moved_qubits", "initial_state", "fidelity_from_zero"),
)


@dataclasses.dataclass(frozen=True)
class PaperCost:
    """The cost of the paper's circuit, with all pairs coupled and each controlled phase a gate."""

    qubits: int
    moments: int
    two_qubit_gates: int
    two_qubit_depth: int
    one_qubit_gates: int

    @classmethod
    def of(cls, n: int) -> PaperCost:
        return cls(n, 4 * n, n * (n - 1), max(4 * n - 6, 0), 4 * n)


@dataclasses.dataclass(frozen=True)
class Figures:
    """The cost of a compiled circuit, before measurement.

    Attributes:
        n: Bits in the register, or qubits in the circuit that was compiled.
        device: The device's name.
        strategy: How the shift is built. For your own circuit it lists, joined by `+`, the shifts'
            strategies, `network` for blocks of phases, `rotations` for the search without swaps and
            `routed` for the router. Where a time shift is missing or can't be seen, it is
            `phases`, and a shot with `fold` has `folded`.
        gateset: The two-qubit gate.
        qubits: Qubits used, ancillas included.
        moments: Moments in the circuit.
        two_qubit_gates: Native two-qubit gates.
        two_qubit_depth: Moments of two-qubit gates.
        one_qubit_gates: Physical one-qubit gates. Virtual Z rotations are free, and not counted.
        duration_ns: The sum of the moments' lengths.
        fidelity: The estimated state fidelity of the unmeasured circuit, against the exact result.
            It counts both the noise and `tolerance_loss`. For your own circuit, see
            `initial_state`.
        gate_fidelity: The chance that no gate does harm, apart from decay.
        idle_fidelity: The chance that no qubit decays while it holds data, in a gate or waiting.
        readout_fidelity: The chance that every measured qubit is read correctly. Without
            measurements, that is every output qubit.
        calibrated: Whether the errors come from a calibration, or are nominal.
        approximation_error: A bound on the operator-norm error of an approximate QFT.
        alternatives: The reports of the other strategies that were considered.
        stages: For a whole shot, the reports of its stages, each scheduled alone.
        compares_with_paper: Whether the circuit is built round one shift of all `n` bits, so that
            tables show the paper's cost beside it.
        tolerance_loss: The mean infidelity that was given up for a shorter circuit. A perfect
            machine would lose that much too.
        loss_is_average: Whether that is an average over random states, since the signals were not
            known. Otherwise it is exact for the signals.
        carry_bits: If the shift has a short carry, the number of low bits that it adds to.
        loader: The name of the circuit that loads the signals, if there is one.
        suggestion: A tolerance and the fidelity that it would reach, if that is much higher.
        deferred_measurements: Measured bits that were not final, and are now read at the end.
        classical_controls: Operations whose classical controls became quantum ones.
        resets: Resets that became a change to a fresh qubit.
        waits: Waits that were kept. `duration_ns` and the estimate count all but symbolic ones.
        physical_z_gates: Gates with a `cirq_google.PhysicalZTag`, each kept as a pulse.
        ignored_operations: Operations that one of `tags_to_ignore` kept apart from all others.
        merged_shifts: Shifts that were added to a neighbour on the same register.
        absorbed_shifts: Shifts that were moved through a Fourier transform, and became phases.
        merged_transforms: Fourier transforms that vanished into a shift between two of them.
        axes: For images, the bits of each axis, which add up to `n`.
        false_peaks: If the short carry draws peaks that the exact result lacks, the height of the
            highest, as a share of the highest true one.
        has_other_gates: Whether the circuit has more than Z rotations beside that one shift.
        barriers: Barriers that were kept. An identity with one of `tags_to_ignore` is one too.
        without_barriers: The two-qubit gates and the depth that `barriers=False` would give, if
            one of them is at least a fifth less.
        is_folded: Whether the time shift is folded into the loader.
        initial_state: For your own circuit, the state that the estimate starts from. It is `zero`,
            for |0...0>, if the circuit measures. Otherwise the circuit may be given data, and it is
            a random state: `product` if it has a shift or no two-qubit gate, else `entangled`.
        fidelity_from_zero: For your own circuit, `fidelity` for a run from |0...0>, in which a
            qubit does not decay before its first gate.
        moved_qubits: For a circuit on the device's own qubits, how many of them start elsewhere,
            because no `layout` was given.
    """

    n: int
    device: str
    strategy: str
    gateset: str
    qubits: int
    moments: int
    two_qubit_gates: int
    two_qubit_depth: int
    one_qubit_gates: int
    duration_ns: float
    fidelity: float
    gate_fidelity: float
    idle_fidelity: float
    readout_fidelity: float
    calibrated: bool
    approximation_error: float = 0.0
    alternatives: tuple[Any, ...] = ()
    stages: Mapping[str, Any] = dataclasses.field(default_factory=dict, hash=False)
    compares_with_paper: bool = True
    tolerance_loss: float = 0.0
    loss_is_average: bool = False
    carry_bits: int | None = None
    loader: str | None = None
    suggestion: tuple[float, float] | None = None
    deferred_measurements: int = 0
    classical_controls: int = 0
    resets: int = 0
    waits: int = 0
    physical_z_gates: int = 0
    ignored_operations: int = 0
    merged_shifts: int = 0
    absorbed_shifts: int = 0
    merged_transforms: int = 0
    axes: tuple[int, ...] = ()
    false_peaks: float = 0.0
    has_other_gates: bool = False
    barriers: int = 0
    without_barriers: tuple[int, int] | None = None
    is_folded: bool = False
    initial_state: str | None = None
    fidelity_from_zero: float | None = None
    moved_qubits: int = 0

    @property
    def noise_fidelity(self) -> float:
        """The estimate from the noise alone, without `tolerance_loss`."""
        return self.fidelity / (1 - self.tolerance_loss)

    @property
    def measured_fidelity(self) -> float:
        """The estimate with readout included."""
        return self.fidelity * self.readout_fidelity

    @property
    def paper(self) -> PaperCost:
        """The cost of the paper's circuit for `n` bits, with all pairs of qubits coupled."""
        return PaperCost.of(self.n)

    @property
    def warnings(self) -> list[str]:
        """Reasons not to spend processor time on this circuit."""
        found = []
        remedy = "Use a smaller n." if self.compares_with_paper else "Use a smaller circuit."
        if self.suggestion:
            remedy = f"Use a tolerance, such as {self.suggestion[0]:g}."
        elif self.loader and not self.tolerance_loss:
            remedy = "Use a smaller n. If the signals are smooth, a tolerance may do instead."
        if self.duration_ns > LIMITS.duration_ns or self.moments > LIMITS.moments:
            found.append(
                f"At n = {self.n} the circuit lasts {self.duration_ns / 1000:.1f} us in "
                f"{self.moments} moments, past the hardware's limit of about "
                f"{LIMITS.duration_ns // 1000} us or {LIMITS.moments} moments. {remedy}"
            )
        if self.calibrated and self.gate_fidelity * self.idle_fidelity < 0.05:
            verdict = "so low that nearly every shot will hold an error"
            if self.fidelity <= 2 * 2.0**-self.n:
                verdict = f"near a random state's ({2.0**-self.n:.2g})"
            found.append(
                f"At n = {self.n} the estimated fidelity on {self.device}, {self.fidelity:.2g}, is "
                f"{verdict}. {remedy}"
            )
        if self.false_peaks:
            found.append(
                "The signals sit on the edges of the short carry's blocks, where samples wrap "
                f"round. That draws false peaks up to {self.false_peaks:.0%} as high as the true "
                "ones. Use fold=True (--fold), or a smaller tolerance."
            )
        return found

    def to_dict(self) -> dict[str, Any]:
        """Returns the report as plain data, for JSON."""
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        del fields["compares_with_paper"]
        fields = {key: value for key, value in fields.items() if value or key not in _OPTIONAL}
        return fields | {
            "alternatives": [report.to_dict() for report in self.alternatives],
            "stages": {name: report.to_dict() for name, report in self.stages.items()},
            "paper": dataclasses.asdict(self.paper) if self.compares_with_paper else None,
            "warnings": self.warnings,
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        """Reads a stored report.

        Args:
            fields: What `to_dict` gave.

        Returns:
            The report.
        """
        stored = {key: value for key, value in fields.items() if key not in ("paper", "warnings")}
        stored["alternatives"] = tuple(map(cls.from_dict, stored["alternatives"]))
        stored["stages"] = {name: cls.from_dict(part) for name, part in stored["stages"].items()}
        stored |= {key: tuple(value) for key, value in stored.items() if isinstance(value, list)}
        # Before version 6 of the run file, only the strategy's name said so.
        stored.setdefault("is_folded", stored["strategy"] == "folded")
        return cls(**stored, compares_with_paper=fields.get("paper", {}) is not None)

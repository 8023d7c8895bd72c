"""`--verify`, which `compile` and `report` share."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq.cli import options, printing

DIFFERENT, UNDECIDED = 3, 4
_VERDICTS = {True: "equivalent", False: "different", None: "can't tell"}

option = options.option(
    options.OUTPUT,
    "--verify",
    is_flag=True,
    help="Check by simulation that the compiled circuit does what its source does. The exit status "
    f"is {DIFFERENT} if it does not, and {UNDECIDED} if that can't be told.",
)


def verified(
    source: Any, compiled: Any, compiler: Mapping[str, Any], values: Mapping[str, Any]
) -> hq.Verification:
    """Without a `source` it is the shift, at the values of --x and --z if either is given."""
    if source is None:
        source, values = _shift(compiled.report.axes or (compiled.report.n,), values), {}
    return hq.verify(source, compiled, values, z_phases=compiler["z_phases"])


def _shift(axes: Sequence[int], values: Mapping[str, Any]) -> hq.WeylGate:
    import sympy

    if values:
        return hq.WeylGate(axes, values.get("x", 0), values.get("z", 0))
    endings = range(len(axes)) if axes[1:] else [""]
    return hq.WeylGate(axes, *([sympy.Symbol(f"{name}{k}") for k in endings] for name in "xz"))


def show(result: hq.Verification, title: str = "") -> None:
    printing.notice(textwrap.fill(f"{title}{result}", 100))
    if result.preparation is not None:
        gates = (f"  {op!r}," for op in result.preparation.all_operations())
        printing.notice("\n".join(["These gates make that input from |0>:", *gates]))
    if result.values:
        printing.notice(f"The symbols' values are {result.values}.")


def forbids_writing(result: hq.Verification, report: hq.DepthReport) -> bool:
    """A circuit that was asked to be approximate may differ."""
    return result.equivalent is False and not (report.tolerance_loss or report.approximation_error)


def summary(result: hq.Verification) -> dict[str, Any]:
    """The verdict is in words too, since a null or an empty cell is easily overlooked."""
    fields = {
        name: getattr(result, name) for name in ("equivalent", "method", "overlap", "message")
    }
    return {"verdict": _VERDICTS[result.equivalent]} | fields


def exit_unless_equivalent(results: Sequence[hq.Verification]) -> None:
    if not all(results):
        is_different = any(result.equivalent is False for result in results)
        click.get_current_context().exit(DIFFERENT if is_different else UNDECIDED)

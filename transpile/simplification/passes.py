"""The order of the simplifications."""

from __future__ import annotations

from transpile.ir.patterns import ShiftPattern
from transpile.ir.reading import Reading
from transpile.simplification.commuting import merge_commuting
from transpile.simplification.parities import shorten_cnot_stretches
from transpile.simplification.shifts import combine_shifts, on_fewest_wires
from transpile.simplification.toffolis import FIRST_FORM, FormChoice, write_out_toffolis


def simplify(
    reading: Reading, choose: FormChoice = FIRST_FORM, *, symbolic: bool = True
) -> Reading:
    """Returns the same circuit in fewer gates, of which none but a pattern has three wires.

    `choose` picks the forms of Toffoli gates. Unless `symbolic`, rotations that are written with a
    symbol are not taken for shifts.
    """
    reading = combine_shifts(reading, symbolic=symbolic, absorbs=False)
    # The first two passes need each CNOT as it was written, and the last turns it into a phase.
    operations = shorten_cnot_stretches(write_out_toffolis(reading.operations, choose))
    reading = reading._replace(operations=merge_commuting(operations))
    # Only now does a transform in CNOTs show what it is, and a second one may still undo it.
    combined = combine_shifts(reading, symbolic=symbolic, absorbs=True)
    fewest = on_fewest_wires(combined)
    is_changed = combined.tally != reading.tally or _shifts(fewest) != _shifts(reading)
    return fewest._replace(operations=merge_commuting(fewest.operations)) if is_changed else fewest


def as_written(reading: Reading) -> Reading:
    """Returns the circuit in the same form as `simplify`, with no gate merged or cancelled."""
    operations = write_out_toffolis(reading.operations, may_cancel=False)
    return on_fewest_wires(reading._replace(operations=operations))


def _shifts(reading: Reading) -> int:
    """How many wires its shifts have."""
    return sum(len(op.wires) for op in reading.operations if isinstance(op, ShiftPattern))

"""The order of the simplifications."""

from __future__ import annotations

from transpile.recognition.reading import Reading
from transpile.simplification.commuting import merge_commuting
from transpile.simplification.parities import shorten_cnot_stretches
from transpile.simplification.toffolis import write_out_toffolis

# The first two need each CNOT as it was written, and the last turns it into a phase.
_PASSES = (write_out_toffolis, shorten_cnot_stretches, merge_commuting)


def simplify(reading: Reading) -> Reading:
    """Returns the same circuit in fewer gates, of which none but a pattern has three wires."""
    operations = reading.operations
    for shorten in _PASSES:
        operations = shorten(operations)
    return reading._replace(operations=operations)

"""Symbolic builders: Weyl-Heisenberg gates, state preparation and quantum PCA."""

from harmoniq_cirq import _json
from harmoniq_cirq._shadowing import check_compiler_is_visible

check_compiler_is_visible()
_json.register()

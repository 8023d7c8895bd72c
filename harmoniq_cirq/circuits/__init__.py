"""Symbolic builders: Weyl-Heisenberg gates, state preparation and quantum PCA."""

from harmoniq_cirq import _json

_json.register()

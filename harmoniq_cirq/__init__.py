"""Harmoniq data augmentation, compiled for Google's quantum processors.

The names in `__init__.pyi` are public, and every module is private. They load on first use, since
importing Cirq takes seconds.
"""

import sys as _sys

import lazy_loader as _lazy_loader

from harmoniq_cirq import _json
from harmoniq_cirq._version import __version__ as __version__

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

if "cirq" in _sys.modules:
    _json.register()

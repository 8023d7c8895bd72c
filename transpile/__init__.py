"""The compiler. It knows devices and gates, never signals or shots.

`__init__.pyi` declares its face: `harmoniq_cirq` imports those names, and none of its modules. Of
them, only the ones that `harmoniq_cirq` exports too are public. They load on first use, since
importing Cirq takes seconds.
"""

import lazy_loader as _lazy_loader

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

"""Lists the package's public calls and flags. At a release, add them to those that are promised:

python tests/released/interface.py
"""

import inspect
import json
import pathlib

import harmoniq_cirq as hq
from harmoniq_cirq.cli.main import harmoniq

RECORD = pathlib.Path(__file__).parents[1] / "data" / "released-interface.json"
# Functions make these, and the sampler alone calls the backends' methods.
RESULTS = {"SignalFile", "CompiledWeyl", "CompiledCircuit", "SampleResult", "Verification"}
BACKENDS = {"QvmBackend", "EngineBackend"}


def _is_ours(member):
    module = getattr(getattr(member, "fget", getattr(member, "func", member)), "__module__", "")
    return (module or "").startswith(("harmoniq_cirq", "transpile"))


def _spelled(thing):
    """The arguments, with `*` before those by name only and `=` after optional ones."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return ""
    named = [
        "*" * (p.kind is p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in inspect.signature(thing).parameters.values()
        if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
    ]
    return f"({', '.join(named)})"


def calls():
    for name in hq.__all__:
        thing = getattr(hq, name)
        yield name + ("" if name in RESULTS else _spelled(thing))
        has_members = inspect.isclass(thing) and name not in BACKENDS
        for member, value in inspect.getmembers(thing, _is_ours) if has_members else ():
            if not member.startswith("_"):
                yield f"{name}.{member}{_spelled(value)}"


def flags():
    for name, command in harmoniq.commands.items():
        for option in command.params:
            yield from (
                f"{name} {f}" for f in (*option.opts, *option.secondary_opts) if f[0] == "-"
            )


if __name__ == "__main__":
    known = json.loads(RECORD.read_text()) if RECORD.exists() else {"calls": [], "flags": []}
    known = {
        "calls": sorted({*known["calls"], *calls()}),
        "flags": sorted({*known["flags"], *flags()}),
    }
    RECORD.write_text(json.dumps(known, indent=0) + "\n")

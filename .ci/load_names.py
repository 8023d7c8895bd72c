"""Loads each name that the two packages declare, as the first one of a process.

Names load on first use, so one of them may work only because another came before it. Tests that
share a process can't see that.
"""

import gc
import importlib
import multiprocessing
import sys

PACKAGES = ("harmoniq_cirq", "transpile")
NEEDS_CIRQ = 3


def load(package, name):
    getattr(importlib.import_module(package), name)


def load_without_cirq(package, name):
    sys.modules["cirq"] = sys.modules["cirq_google"] = None
    try:
        load(package, name)
    except ModuleNotFoundError as error:
        if not error.name.startswith("cirq"):
            raise
        sys.exit(NEEDS_CIRQ)


def status_of(function, *arguments):
    """Calls it in a copy of this process, so that what it imports is forgotten."""
    process = multiprocessing.get_context("fork").Process(target=function, args=arguments)
    process.start()
    process.join()
    return process.exitcode


def import_cirq():
    """Once for all copies, since it takes seconds."""
    importlib.import_module("cirq_google")
    gc.freeze()


def declared_names():
    return [(p, name) for p in PACKAGES for name in importlib.import_module(p).__all__]


def exit_with(failed, when):
    if failed:
        sys.exit(f"These fail as the first name, {when}: {', '.join(map('.'.join, failed))}.")


def check_cirq_first():
    import_cirq()
    # This runs the packages' `__init__.py` alone, with which every use of a name begins.
    names = declared_names()
    exit_with([name for name in names if status_of(load, *name)], "if Cirq is imported first")


def check_cirq_last():
    statuses = {name: status_of(load_without_cirq, *name) for name in declared_names()}
    import_cirq()
    statuses |= {name: status_of(load, *name) for name, s in statuses.items() if s == NEEDS_CIRQ}
    exit_with([name for name, status in statuses.items() if status], "if Cirq is imported last")


if __name__ == "__main__":
    sys.exit(any([status_of(check_cirq_first), status_of(check_cirq_last)]))

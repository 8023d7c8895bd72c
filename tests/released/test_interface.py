"""Every call and flag of every release still works, by position and by name."""

import functools
import inspect
import json
import sys
from unittest import mock

import pytest

import harmoniq_cirq as hq
from tests.released import interface

RELEASED = json.loads(interface.RECORD.read_text())


class _Arrived(BaseException):
    pass


def arrivals(thing, arguments, named):
    """Makes the call through all its wrappers, and stops it at the first line of its own body."""
    body = inspect.unwrap(thing.__init__ if inspect.isclass(thing) else thing)

    def stop_there(frame, event, _):
        if event == "call" and frame.f_code is body.__code__:
            raise _Arrived(dict(frame.f_locals))

    sys.setprofile(stop_there)
    try:
        result = thing(*arguments, **named)
        if inspect.isgenerator(result) or inspect.iscoroutine(result):
            result.send(None)
    except _Arrived as arrived:
        return arrived.args[0]
    finally:
        sys.setprofile(None)


@pytest.mark.parametrize("call", RELEASED["calls"])
def test_a_released_call_reaches_its_code(call):
    path, is_call, listed = call.removesuffix(")").partition("(")
    thing = functools.reduce(getattr, path.split("."), hq)
    if not is_call:
        assert thing is not None
        return
    spelled = listed.split(", ") if listed else []
    values = {word.strip("*="): mock.MagicMock(deep=False) for word in spelled}
    positional = [word.strip("=") for word in spelled if word[0] != "*"]
    required = [word.strip("*") for word in spelled if word[-1] != "="]
    on_self = positional[:1] * (positional[:1] == ["self"])
    for by_position, names in ((on_self, values), (positional, values), (on_self, required)):
        named = {name: values[name] for name in names if name not in by_position}
        found = arrivals(thing, [values[name] for name in by_position], named)
        for more in [value for value in found.values() if isinstance(value, dict)]:
            found |= more
        assert all(found[name] is values[name] for name in names)


def test_released_flags_are_still_there():
    assert set(RELEASED["flags"]) <= set(interface.flags())


def test_what_is_public_now_is_on_record():
    remedy = "Run `python tests/released/interface.py`."
    assert set(interface.calls()) <= set(RELEASED["calls"]), remedy
    assert set(interface.flags()) <= set(RELEASED["flags"]), remedy

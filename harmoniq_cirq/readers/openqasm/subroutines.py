"""The subroutines of an OpenQASM program, which are written out at each call."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from harmoniq_cirq.readers.builder import CircuitBuilder, too_many_gates
from harmoniq_cirq.readers.openqasm import statements as syntax
from harmoniq_cirq.readers.openqasm.expressions import Scope
from harmoniq_cirq.readers.openqasm.tokens import QasmError
from harmoniq_cirq.readers.openqasm.types import converted
from harmoniq_cirq.readers.openqasm.values import Members, qubits_in
from harmoniq_cirq.readers.openqasm.variables import either_value, local
from transpile import LIMITS


@dataclasses.dataclass
class _Call:
    """A call in progress. It began under `depth` conditions."""

    name: str
    depth: int
    result_type: tuple[str, int | None] | None
    result: Any = None


class Subroutines:
    """`run` runs a body with its arguments, and gives the condition of reaching its end."""

    def __init__(
        self, builder: CircuitBuilder, run: Callable[[syntax.Block, dict[str, Any]], Boolean]
    ) -> None:
        self._builder, self._run = builder, run
        # How many calls one call of each stands for, if every branch is taken once.
        self._sizes: dict[str, int] = {}
        self._calls: list[_Call] = []

    def define(self, subroutine: syntax.Subroutine, scope: Scope) -> Callable[..., Any]:
        """Returns it as a function. Its body sees `scope`, which is the global one."""
        name, parameters, result, body, words = subroutine
        if name in self._sizes:
            raise ValueError(f"the subroutine {name!r} is defined twice. Rename one")
        if len({parameter.name for parameter in parameters}) < len(parameters):
            raise ValueError(f"the subroutine {name!r} has two arguments of one name. Rename one")
        self._sizes[name] = 1 + sum(self._sizes.get(word, 0) for word in words)

        def call(arguments: Sequence[Any], may_use_qubits: bool) -> Any:
            if isinstance(body, QasmError):
                raise body
            self._check(name, len(arguments), len(parameters))
            names = {
                parameter.name: self._argument(parameter, parameter.size(scope), argument)
                for parameter, argument in zip(parameters, arguments, strict=True)
            }
            before, result_type = len(self._builder), result and (result.kind, result.size(scope))
            self._calls.append(_Call(name, len(self._builder.conditions), result_type))
            goes_on = self._run(body, names)
            if result and sympy.satisfiable(goes_on):
                raise ValueError(f"{name} may end without its result. End it with return")
            if len(self._builder) > before and not may_use_qubits:
                raise ValueError(
                    f"{name} acts on qubits in a gate's body or after && or ||, where programs "
                    "differ on whether it runs. Call it in a statement of its own"
                )
            return self._calls.pop().result

        return call

    def give_back(self, value: Any) -> None:
        """Notes the result of the innermost call, under the present conditions."""
        if not self._calls:
            raise ValueError("return stands outside a subroutine. Remove it")
        call = self._calls[-1]
        if (value is None) != (call.result_type is None):
            raise ValueError(
                f"a return does not match the head of {call.name}. Give both a value and "
                "-> with its type, or neither"
            )
        if call.result_type:
            value = converted(*call.result_type, value)
            if call.result is not None:
                value = either_value(self._builder.condition_since(call.depth), value, call.result)
            call.result = converted(*call.result_type, value)

    def _check(self, name: str, given: int, wanted: int) -> None:
        if given != wanted:
            raise ValueError(f"{name} is given {given} arguments. Give it {wanted}")
        if any(call.name == name for call in self._calls):
            raise ValueError(f"{name} calls itself, and recursion is not read. Write it with for")
        if self._sizes[name] > LIMITS.gates:
            raise too_many_gates()
        self._builder.spend(1)

    def _argument(self, parameter: syntax.Declare, size: int | None, argument: Any) -> Any:
        if parameter.kind != "qubit":
            if argument is None:
                raise ValueError(f"the argument {parameter.name!r} gets no value. Give it one")
            return local(self._builder, parameter.kind, size, argument)
        qubits = qubits_in(argument).items
        if len(qubits) != (wanted := 1 if size is None else size):
            raise ValueError(
                f"the argument {parameter.name!r} is given {len(qubits)} qubits. Give it {wanted}"
            )
        return Members(qubits, size is None)

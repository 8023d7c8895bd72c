"""What `compile_circuit` returns."""

from __future__ import annotations

import dataclasses
import functools
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, overload

import cirq
import numpy as np
import sympy

from transpile.cost.report_text import WIDTH
from transpile.ir.expressions import (
    expression_from_dict,
    expression_to_dict,
    nearest_integer,
    real_value,
    real_values,
)
from transpile.ir.one_qubit import Angle, Clock, Lookup
from transpile.output.compiled import Compiled, draw_twirls, outside_the_window, sweep_of
from transpile.output.drawing import Footprint
from transpile.output.observables import mapped_observable
from transpile.output.registers import Register, registers_in
from transpile.output.symbol_order import Declared, declared_in

Point = Mapping[Any, Any] | cirq.ParamResolver | None


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CompiledCircuit(Compiled):
    """Your circuit as one native circuit, up to a global phase. `compile_circuit` makes it.

    The native circuit has symbols of its own, whose values `resolver` works out from yours. Its
    measurements keep their keys, and stand together in the last moment.

    Attributes:
        input_qubits: Where each of `sorted(circuit.all_qubits())` starts.
        output_qubits: Where each of them ends. Every other qubit starts in |0>, and ends so
            unless a measurement or a reset in the middle has left something on it.
        report: Its cost and estimated fidelity, before measurement.
        left_out_qubits: If the device has no room for the circuit's idle qubits, their positions
            among its sorted qubits. `input_qubits` and `output_qubits` then list only the others.
        left_out_resets: A qubit whose last operation is a reset ends on one that the circuit does
            not use. If too few are left, these positions in `output_qubits` are not reset.
    """

    FORMAT = "harmoniq-compiled-circuit"
    _FORMAT_VERSION = 5

    # The expressions that stand for shifts, and so must be integers.
    _shifts: tuple[sympy.Expr, ...]
    # With a window, the values that each time shift among them may take.
    _window: Mapping[sympy.Expr, tuple[int, ...]]
    # What the user calls each qubit, and the classical registers of the file that it came from.
    _names: tuple[str, ...]
    _registers: tuple[Register, ...]
    left_out_qubits: tuple[int, ...] = ()
    left_out_resets: tuple[int, ...] = ()
    # How Cirq prints each of the sorted qubits, the left-out ones too.
    _source_qubits: tuple[str, ...] = ()
    # How many of them its registers declare, and its symbols as declared. Older files have neither.
    _declared_qubits: int = 0
    _declared_symbols: Declared = ()

    @overload
    def resolver(self, values: Point = None) -> cirq.ParamResolver: ...

    @overload
    def resolver(self, values: cirq.Sweep | Sequence[Point]) -> cirq.Sweep: ...

    def resolver(self, values: Any = None) -> cirq.ParamResolver | cirq.Sweep:
        """Turns values of your symbols into values of the native circuit's.

        Args:
            values: A dictionary or `cirq.ParamResolver`; or a `cirq.Sweep` or a list of either.

        Returns:
            A resolver for `circuit`. For a sweep or a list, a sweep with the same points in the
            same order, which `run_sweep` takes.

        Raises:
            ValueError: If a symbol has no value, or a shift is no integer or outside the window.
        """
        if values is None or isinstance(values, Mapping | cirq.ParamResolver):
            columns = self._columns([_to_resolver(values)])
            return cirq.ParamResolver({name: column.item() for name, column in columns.items()})
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise ValueError(
                f"Give the values as a dictionary, such as {{'x': 3}}, or as a cirq.Sweep, "
                f"not {values!r}."
            )
        points = list(map(_to_resolver, cirq.to_resolvers(values)))
        return sweep_of(self._columns(points) if points else {}, len(points))

    def twirled(
        self, values: Point = None, draws: int = 64, seed: int | np.random.Generator | None = None
    ) -> cirq.Sweep:
        """Draws random Pauli gates, if the circuit was compiled with `twirl=True`.

        Args:
            values: A dictionary or `cirq.ParamResolver` with a value for each of your symbols.
            draws: How many draws to make.
            seed: Fixes the draws.

        Returns:
            A sweep for `circuit` with a point for each draw. All do the same on a perfect machine,
            so add up their counts.
        """
        return sweep_of(self._columns([_to_resolver(values)], draw_twirls(draws, seed)), draws)

    def resolve(self, values: Point = None) -> cirq.Circuit:
        """Fixes the circuit at one value of each of your symbols.

        Args:
            values: A dictionary or `cirq.ParamResolver` with a value for each of your symbols.

        Returns:
            A native circuit without symbols.
        """
        return cirq.resolve_parameters(self.circuit, self.resolver(_to_resolver(values)))

    def map_observable(self, observable: Any) -> cirq.PauliSum:
        """Moves an observable to where its qubits end, for use on `circuit`.

        Routing moves qubits, so an observable on `input_qubits` would measure the wrong ones.

        Args:
            observable: A `cirq.PauliSum` or `cirq.PauliString` on the qubits of your own circuit,
                or Qiskit's `SparsePauliOp`, whose qubit k is the k-th of them.

        Returns:
            The same observable on `output_qubits`.

        Raises:
            ValueError: If it names a qubit that your circuit does not have, or is Qiskit's and
                narrower than your Qiskit or OpenQASM circuit.
        """
        ends = self._for_all_qubits(self.output_qubits, self.left_out_resets)
        known = dict(zip(self._source_qubits, ends, strict=False))

        def end_of(qubit: cirq.Qid) -> cirq.Qid | None:
            if str(qubit) not in known:
                raise ValueError(
                    f"The observable acts on {qubit}, which is no qubit of the circuit. Write it "
                    f"on the qubits from before compiling, such as {next(iter(known))}."
                )
            if self._source_qubits.count(str(qubit)) > 1:
                raise ValueError(f"Several of the circuit's qubits print as {qubit}. Rename them.")
            return known[str(qubit)]

        return mapped_observable(observable, end_of, ends, self._declared_qubits)

    def to_json(self, values: Point = None) -> str:
        """Returns the stored form, which docs/formats.md describes.

        Args:
            values: Values of your symbols for which to store the resolved circuit too.
        """
        own = {
            "shifts": list(map(expression_to_dict, self._shifts)),
            "window": [[expression_to_dict(x), allowed] for x, allowed in self._window.items()],
            "qubit_names": self._names,
            "registers": [[register.name, register.size] for register in self._registers],
            "source_qubits": self._source_qubits,
            "left_out_qubits": self.left_out_qubits,
            "left_out_resets": self.left_out_resets,
            "declared_qubits": self._declared_qubits,
            "declared_symbols": self._declared_symbols,
        }
        if values is None:
            return self._stored(None, **own)
        point = _to_resolver(values)
        symbols = {symbol for variable in self._variables for symbol in variable.free_symbols}
        symbols |= set(self._wait_symbols)
        exact = {symbol.name: real_value(symbol, point) for symbol in sorted(symbols, key=str)}
        plain = {name: int(v) if v.denominator == 1 else float(v) for name, v in exact.items()}
        return self._stored(self.resolve(point), values=plain, **own)

    def to_qasm(self, values: Point = None) -> str:
        """Writes the circuit as OpenQASM 2, which can hold no symbols.

        Args:
            values: A dictionary or `cirq.ParamResolver` with a value for each of your symbols.

        Returns:
            The program's text. Your qubits start on `q[0]`, `q[1]`, ..., and its header says
            where each ends. A circuit from OpenQASM or Qiskit gets its classical registers back.
        """
        title = "Where the circuit's sorted qubits start and end"
        return self._qasm(self.resolve(values), title, names=self._names, registers=self._registers)

    def __str__(self) -> str:
        def place(qubit: cirq.GridQubit) -> str:
            return f"({qubit.row},{qubit.col})"

        moves = [
            f"{name} {place(start)}" + f" to {place(end)}" * (end != start)
            for name, start, end in zip(
                self._names, self.input_qubits, self.output_qubits, strict=True
            )
        ]
        # No line may break within one qubit's entry.
        listed = ", ".join(move.replace(" ", "\0") for move in moves)
        text = textwrap.fill(f"Each qubit's row and column, and where it moves: {listed}.", WIDTH)
        return f"{super().__str__()}\n{text.replace(chr(0), ' ')}"

    def _footprint(self) -> Footprint:
        return dataclasses.replace(super()._footprint(), names=self._names)

    @classmethod
    def _own_arguments(cls, fields: Mapping[str, Any]) -> dict[str, Any]:
        # Versions 1 and 2 have no names.
        names = fields.get("qubit_names") or [f"qubit {k}" for k in range(fields["report"]["n"])]
        # Versions 1 to 4 don't say how qubits and symbols were declared.
        symbols = fields.get("declared_symbols", ())
        return {
            "_declared_qubits": fields.get("declared_qubits", 0),
            "_declared_symbols": None if symbols is None else tuple(symbols),
            "_shifts": tuple(map(expression_from_dict, fields["shifts"])),
            "_window": {expression_from_dict(x): tuple(values) for x, values in fields["window"]},
            "_names": tuple(names),
            "_registers": tuple(Register("creg", *one) for one in fields.get("registers", ())),
            # Version 3 lacks these.
            "_source_qubits": tuple(fields.get("source_qubits", names)),
            "left_out_qubits": tuple(fields.get("left_out_qubits", ())),
            "left_out_resets": tuple(fields.get("left_out_resets", ())),
        }

    def _declared_as(self, circuit: cirq.AbstractCircuit) -> CompiledCircuit:
        """Notes the width and the order of symbols of the circuit that this was compiled from."""
        # Some gates hide their symbols from Cirq, and some symbols have no effect.
        used = self._symbols.union(cirq.parameter_names(circuit))
        return dataclasses.replace(
            self,
            _declared_qubits=sum(len(one.names()) for one in registers_in(circuit.tags, "qreg")),
            _declared_symbols=declared_in(circuit.tags, used),
        )

    def _for_all_qubits(
        self, places: Sequence[cirq.GridQubit], but: Iterable[int] = ()
    ) -> list[cirq.GridQubit | None]:
        """Puts None among the places for the left-out qubits, and in the positions of `but`."""
        found: list[cirq.GridQubit | None] = list(places)
        for position in but:
            found[position] = None
        for position in self.left_out_qubits:
            found.insert(position, None)
        return found

    @functools.cached_property
    def _symbols(self) -> set[str]:
        return set(cirq.parameter_names([*self._variables, *self._wait_symbols]))

    @functools.cached_property
    def _wait_symbols(self) -> list[sympy.Symbol]:
        """The user's symbols in the lengths of waits, which the native circuit has as they are."""
        gates = (op.gate for op in self._template.circuit.all_operations())
        waits = (gate for gate in gates if isinstance(gate, cirq.WaitGate))
        return sorted({symbol for w in waits for symbol in cirq.parameter_symbols(w)}, key=str)

    @functools.cached_property
    def _variables(self) -> list[sympy.Expr]:
        factors = (factor for rule in self._template.rules.values() for factor in rule)
        followed = (f.variable for f in factors if isinstance(f, Angle | Clock | Lookup))
        return list(dict.fromkeys([*self._shifts, *followed]))

    def _columns(
        self, points: list[cirq.ParamResolver], twirls: np.ndarray | None = None
    ) -> dict[str, np.ndarray]:
        values = self._values(self._variables_at(points), twirls)
        return values | self._waits_at(points)

    def _waits_at(self, points: list[cirq.ParamResolver]) -> dict[str, np.ndarray]:
        return {s.name: np.array(real_values(s, points), float) for s in self._wait_symbols}

    def _variables_at(self, points: list[cirq.ParamResolver]) -> dict[Any, list[Any]]:
        variables: dict[Any, list[Any]] = {v: real_values(v, points) for v in self._variables}
        variables |= {v: [_whole_shift(v, value) for value in variables[v]] for v in self._shifts}
        for x, allowed in self._window.items():
            if outside := set(variables[x]).difference(allowed):
                raise outside_the_window(f"{x} = {min(outside)}")
        return variables


def _whole_shift(variable: sympy.Expr, value: Fraction) -> int:
    if (whole := nearest_integer(value)) is None:
        raise ValueError(
            f"{variable} is a shift, so it must be an integer, not {float(value)!r}. A shift that "
            "is written out in gates takes any value if you compile it with "
            "fractional_shifts=True (--fractional-shifts)."
        )
    return whole


def _to_resolver(values: Point) -> cirq.ParamResolver:
    if not (values is None or isinstance(values, Mapping | cirq.ParamResolver)):
        raise ValueError(f"Give one value for each symbol, such as {{'x': 3}}, not {values!r}.")
    given = values.param_dict if isinstance(values, cirq.ParamResolver) else values or {}
    # Symbols go by name, since a stored circuit does not keep their assumptions.
    return cirq.ParamResolver({str(name): value for name, value in given.items()})

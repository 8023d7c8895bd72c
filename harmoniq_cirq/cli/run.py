"""`harmoniq run`."""

from __future__ import annotations

from typing import Any

import click

import harmoniq_cirq as hq
from harmoniq_cirq._files import stored_format
from harmoniq_cirq.cli import circuit_file, counts_output, from_options, help, options, printing


@help.command(
    "run",
    "shift.qasm",
    "shift.qasm --backend qvm --seed 1 --plot counts.png -o counts.json",
    first="--backend --shots --param --seed --device --json --plot -o",
)
@circuit_file.argument
@click.option("--backend", type=options.BACKENDS, default="sim", help=options.BACKEND_HELP)
@click.option("--shots", type=options.COUNT, default=1000, metavar="K", help="Take K shots.")
@options.params
@options.seed
@click.option(
    "--verbatim",
    is_flag=True,
    help="Merge and cancel no gates, as if each were followed by a barrier.",
)
@options.flip_readout
@options.compiler
@options.window
@options.output("Record the run in this JSON file, so that it can resume.")
@options.plot("Draw a histogram of the outcomes.")
@options.as_json
@options.verbose
@options.quiet
@options.further_noise
@options.engine
def command(
    file: str | None,
    own: dict[str, Any],
    backend: str,
    shots: int,
    params: tuple[tuple[str, float], ...],
    compiler: dict[str, Any],
    window: dict[str, Any],
    output: str | None,
    plot: str | None,
    as_json: bool,
    verbose: bool,
    quiet: bool,
    engine: dict[str, Any],
    further_noise: dict[str, Any],
    **settings: Any,
) -> None:
    """Compile the circuit in FILE, run it, and print the counts of its classical registers.

    FILE holds Cirq JSON, OpenQASM 2 or 3 or a compiled circuit, and is - for standard input. An
    outcome is written as in Qiskit: the last register first, and in each the last bit first.
    """
    if file is None:
        raise click.UsageError("Name the circuit FILE to run.")
    printing.check_outputs(plot=plot, source=file, runs=[output], run_format="harmoniq-circuit-run")
    import cirq

    from harmoniq_cirq.grid_sampling.sampler import request_for, runner_of
    from harmoniq_cirq.grid_sampling.tallies import tallies_in

    circuit = _circuit_in(file, dict(params), [*compiler, *window, *own, "verbatim"])
    if isinstance(circuit, hq.CompiledCircuit) and not circuit_file.first_given(["device"]):
        compiler["device"] = _device_of(circuit, compiler["device"])
    chosen = from_options.make_backend(backend, engine, further_noise)
    settings |= own | compiler | {"output": output, "progress": printing.shows_progress(quiet)}
    settings["window"] = from_options.window_to_compile_for(window, compiler["tolerance"])
    runner = runner_of(hq.GridSampler(chosen, **settings))
    with runner.opened():
        point = cirq.ParamResolver(dict[Any, Any](params))
        request = request_for(runner.programs.of(circuit), [point], shots)
        call = runner.run([request], is_only_call=True)
    counts_output.show_counts(tallies_in(call), backend, runner.seed, as_json, plot, verbose)


def _circuit_in(file: str, values: dict[str, float], compiling: list[str]) -> Any:
    import cirq

    from harmoniq_cirq.grid_sampling.tallies import measured_whole
    from transpile import MeasuredCircuit

    if stored_format(file) == hq.CompiledCircuit.FORMAT:
        # The chip's options still say where it runs, and --twirl draws for it.
        running = ("device", "calibration", "twirl")
        if flag := circuit_file.first_given([name for name in compiling if name not in running]):
            raise click.UsageError(
                f"{file!r} is compiled already, so {flag} can't change it. Leave it out."
            )
        compiled = hq.load_compiled(file)
        circuit_file.check_symbols(MeasuredCircuit.symbols_of(compiled), values)
        if not MeasuredCircuit.measurements_of(compiled):
            raise ValueError(
                f"{file!r} is compiled, and measures nothing. Run the circuit as it was before "
                "compiling, which is then measured whole."
            )
        return compiled
    circuit = hq.read_circuit(file)
    circuit_file.check_symbols(circuit_file.symbols_of(circuit), values)
    if cirq.is_measurement(circuit) or not circuit.all_qubits():
        return circuit
    printing.notice("The circuit measures nothing, so all its qubits are measured at its end.")
    return measured_whole(circuit)


def _device_of(compiled: hq.CompiledCircuit, default: str) -> str:
    name = compiled.report.device
    return name if name in ("weber", "rainbow") or name.startswith(("grid:", "line:")) else default

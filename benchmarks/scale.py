"""Time and peak memory at a usual size and at ten times that, each in a process of its own.

Words on the command line pick the jobs whose names hold one of them.
"""

import os
import random
import subprocess
import sys
import tempfile

import cirq

from benchmarks.common import print_header, print_row

# Each job is (setup, work), with {k} at 1 and then at 10.
JOBS = {
    "compile, n = 12 × k": ("", "hq.compile_weyl(12 * {k}, 'grid:12x12')"),
    "route, 5,000 × k gates on 30 qubits": (
        "import cirq; gates = {{cirq.CZ: 2, cirq.H: 1, cirq.T: 1}}; "
        "c = cirq.testing.random_circuit(30, 222 * {k}, 1, gates, 0); hq.compile_circuit(c[:20])",
        "hq.compile_circuit(c)",
    ),
    "compile, 20,000 × k rotations on one or two of 12 qubits": (
        "from benchmarks.scale import plain_rotations as made; "
        "c = made(20_000 * {k}); hq.compile_circuit(made(100))",
        "hq.compile_circuit(c)",
    ),
    # With its ladders of CNOTs, the larger circuit is just within the limit on gates.
    "compile, 7,500 × k rotations about strings on four of 12 qubits": (
        "from benchmarks.scale import string_rotations as made; "
        "c = made(7_500 * {k}); hq.compile_circuit(made(100))",
        "hq.compile_circuit(c)",
    ),
    "sample, 100 × k signals, n = 8": ("s = signals(8, 100 * {k})", "hq.sample(s, 10**5, seed=0)"),
    "sample, 100,000 × k shots": ("s = signals(8, 100)", "hq.sample(s, 10**5 * {k}, seed=0)"),
    "sample, length 256 × k": (
        "s = signals(12, 16)[:, : 256 * {k}]",
        "hq.sample(s, 10**5, seed=0)",
    ),
    "qvm, 16 × k signals, n = 5": (
        "s = signals(5, 16 * {k})",
        "hq.sample(s, 10**5, 'qvm', seed=0)",
    ),
    "PCA, window of 49 × k": ("s = signals(10, 100)", "hq.principal_components(s, 3, window({k}))"),
    "denoise, 32 × k signals": ("s = signals(9, 32 * {k}).real", "hq.denoise(s)"),
    "denoise, length 512 × k": ("s = signals(13, 32).real[:, : 512 * {k}]", "hq.denoise(s)"),
    "read CSV, 10 × k MB": (
        "hq.write_signals('s.csv', signals(9, 480 * {k}))",
        "hq.read_signals('s.csv')",
    ),
}
CHILD = """
import pathlib, re, time, warnings
import harmoniq_cirq as hq
warnings.simplefilter("ignore")
hq.sample
signals = lambda n, m: hq.generate_signals(n, m, noise=0.05, seed=0)
window = lambda k: hq.Window.gaussian(7 * k | 1, 7)
{setup}
start = time.perf_counter()
{work}
peak = re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]
print(time.perf_counter() - start, int(peak) / 1e6)
"""


def plain_rotations(count, n=12):
    draw, qubits = random.Random(1), cirq.LineQubit.range(n)
    gates = draw.choices([cirq.X, cirq.Y, cirq.Z, cirq.ZZ, cirq.XX], k=count)
    return cirq.Circuit(
        gate.on(*draw.sample(qubits, gate.num_qubits())) ** draw.uniform(0.01, 0.4)
        for gate in gates
    )


def string_rotations(count, n=12):
    draw, qubits = random.Random(1), cirq.LineQubit.range(n)
    words = (cirq.DensePauliString(draw.choices("XYZ", k=4)) for _ in range(count))
    return cirq.Circuit(
        cirq.PauliStringPhasor(word.on(*draw.sample(qubits, 4)), exponent_neg=draw.random() / 5)
        for word in words
    )


def main():
    print_header("job", "k = 1", "k = 10", "time ratio")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PYTHONPATH"] = os.getcwd()
        os.chdir(folder)
        for name, (setup, work) in JOBS.items():
            if not any(word in name for word in sys.argv[1:] or [""]):
                continue
            measured = []
            for k in (1, 10):
                script = CHILD.format(setup=setup.format(k=k), work=work.format(k=k))
                printed = subprocess.check_output([sys.executable, "-c", script])
                measured.append([float(word) for word in printed.split()])
            cells = (f"{seconds:.1f} s, {peak:.2f} GB" for seconds, peak in measured)
            print_row(name, *cells, f"{measured[1][0] / measured[0][0]:.1f}")


if __name__ == "__main__":
    main()

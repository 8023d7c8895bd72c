"""The sampler against one Cirq run a shot, and the two noisy simulations against Cirq's."""

import resource

import cirq
import cirq_google
import numpy as np

import harmoniq_cirq as hq
from benchmarks.common import noise_of, print_header, print_row, timed
from harmoniq_cirq.execution.backends.density import DensityProgram
from harmoniq_cirq.execution.backends.qvm import with_noise

SHOTS = 100_000
NAIVE_SHOTS = 40


def one_run_a_shot(signals, compiled):
    ensemble, window, rng = hq.encode(signals), hq.Window.paper(8), np.random.default_rng(0)
    circuit = compiled.circuit + cirq.measure(*compiled.output_qubits)
    for _ in range(NAIVE_SHOTS):
        state = rng.choice(ensemble.states, p=ensemble.weights).astype(np.complex64)
        resolver = compiled.resolver(*rng.choice(window.displacements, p=window.weights))
        cirq.Simulator(seed=0).simulate(circuit, resolver, compiled.input_qubits, state)


def noiseless():
    signals, compiled = hq.generate_signals(8, 100, seed=0), hq.compile_weyl(8, strategy="qft")
    _, ours = timed(lambda: hq.sample(signals, SHOTS, seed=0))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    each = timed(lambda: one_run_a_shot(signals, compiled))[1] / NAIVE_SHOTS
    print(
        f"n = 8, 100 signals, {SHOTS:,} shots: {ours:.1f} s and {peak:.2f} GB. One Cirq run a shot "
        f"takes {each:.3f} s (mean of {NAIVE_SHOTS}), so ours is {each * SHOTS / ours:.0f}x faster."
    )


def noisy():
    print("\nSeconds a circuit under Willow's noise, load and shift, 100 shots each.")
    print_header("n", "density", "trajectories", "cirq.DensityMatrixSimulator", "ratio")
    model = cirq_google.NoiseModelFromGoogleNoiseProperties(noise_of("willow_pink"))
    for n, circuits in ((3, 64), (5, 64), (7, 8)):
        signals = hq.generate_signals(n, 8, seed=0)
        options = {"seed": 0, "max_circuits": circuits, "max_qubits": n}
        times = []
        for method in ("density", "trajectories"):
            experiment = hq.Experiment(signals, 100 * circuits, hq.QvmBackend(method), **options)
            job = next(experiment.jobs())
            times.append(timed(experiment.run)[1] / circuits)
        simulator = cirq.DensityMatrixSimulator(noise=model, seed=0)
        times.append(timed(lambda s=simulator, j=job: s.run(j.circuit, j.params[0], 100))[1])
        print_row(n, *(f"{seconds:.3f}" for seconds in times), f"{times[2] / min(times[:2]):.0f}")


def shared(circuits=10_000, alone=20):
    """Circuits that differ only in z and in their bases, together and one at a time."""
    signals = hq.generate_signals(8, 8, noise=0.05, seed=0)
    options = {"basis": "pauli", "max_circuits": circuits, "max_qubits": 8, "seed": 0}
    experiment = hq.Experiment(signals, 100 * circuits, "qvm", **options)
    _, together = timed(experiment.run)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    job = next(experiment.jobs())
    noisy = with_noise(job.circuit, noise_of("willow_pink"))
    program = DensityProgram(noisy, sorted(job.circuit.all_qubits()))
    points = [
        {symbol: np.array([value]) for symbol, value in point.items()}
        for point in job.params[:alone]
    ]
    each = timed(lambda: [program.probabilities(point, 1) for point in points])[1] / len(points)
    print(
        f"\nn = 8, 8 signals, {circuits:,} noisy circuits: {together:.1f} s and {peak:.2f} GB. One "
        f"alone takes {each:.3f} s (mean of {len(points)}): {each * circuits / together:.0f}x."
    )


if __name__ == "__main__":
    noiseless()
    shared()
    noisy()

"""Finds the ground energy of the hydrogen molecule from a Qiskit ansatz, with and without noise.

The Hamiltonian is that of Qiskit's tutorials, in hartree: the STO-3G basis at 0.735 angstrom, on
two qubits. The nuclei's repulsion is included. Its lowest eigenvalue is -1.1373.
"""

import scipy.optimize
from qiskit.circuit.library import real_amplitudes
from qiskit.quantum_info import SparsePauliOp

import harmoniq_cirq as hq

TERMS = {"II": -0.332404, "IZ": 0.397937, "ZI": -0.397937, "ZZ": -0.01128, "XX": 0.180931}
HAMILTONIAN, ANSATZ = SparsePauliOp.from_list(TERMS.items()), real_amplitudes(2, reps=1)


def ground_energy(sampler):
    def energy(angles):
        means = sampler.sample_expectation_values(
            ANSATZ, HAMILTONIAN, num_samples=1_000_000, params=angles
        )
        return means[0][0]

    # The lowest of many noisy values is too low, so the best angles are measured again.
    return energy(scipy.optimize.minimize(energy, [2, 0, 0, 0], method="COBYLA", tol=0.003).x)


if __name__ == "__main__":
    print(f"Without noise:      {ground_energy(hq.GridSampler('sim', seed=1)):.4f}")
    print(f"Willow's noise:     {ground_energy(hq.GridSampler('qvm', seed=1)):.4f}")
    corrected = hq.GridSampler("qvm", seed=1, correct_readout=True)
    print(f"Readout corrected:  {ground_energy(corrected):.4f}")

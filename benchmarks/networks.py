"""The exact fidelity of a noisy circuit, by contracting it as a tensor network.

Each channel is a real matrix on Pauli coefficients, so each leg has size 4. A comb is narrow,
and so cheap at any length. The target is one dense tensor, or for a shifted product state a
chain whose bond is the borrow of the subtraction.
"""

import functools
import itertools

import cotengra
import numpy as np

from benchmarks.common import noise_of
from harmoniq_cirq.analysis.tomography import PAULIS
from harmoniq_cirq.execution.backends.density import DensityProgram
from harmoniq_cirq.execution.backends.qvm import with_noise

ZERO, TRACE = np.array([1.0, 0, 0, 1]), np.array([1.0, 0, 0, 0])
# Tensors past this many entries are contracted in slices.
LARGEST_TENSOR = 2**26


def equatorial_qubits(n, seed):
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(n))
    return np.column_stack([np.ones(n), phases]) / np.sqrt(2)


def shift_fidelity(circuit, inputs, outputs, processor, qubits, x, z=0, postselect=False):
    """The overlap with W(x, z) of the product of these one-qubit states."""
    n, target = len(qubits), []
    for place, state in enumerate(qubits[::-1]):
        site = np.zeros((2, 2, 2), dtype=complex)
        for borrow, bit in itertools.product((0, 1), repeat=2):
            difference = bit - (x >> place & 1) - borrow
            phase = np.exp(2j * np.pi * bit * (z << place) / 2**n)
            site[borrow, bit, int(difference < 0)] = state[difference % 2] * phase
        site = site if place else site[:1]
        site = site.sum(axis=2, keepdims=True) if place == n - 1 else site
        doubled = np.einsum("aib,cjd,pij->acpbd", site.conj(), site, PAULIS) / 2
        legs = (("bond", place), outputs[n - 1 - place], ("bond", place + 1))
        target.append((doubled.reshape(len(site) ** 2, 4, -1), legs))
    starts = np.einsum("qi,pij,qj->qp", qubits.conj(), PAULIS, qubits).real
    return _overlap(circuit, processor, dict(zip(inputs, starts, strict=True)), target, postselect)


def shot_fidelity(circuit, outputs, processor, wanted, postselect=False):
    """The overlap with a state vector, for a circuit that starts from |0...0>."""
    n = len(outputs)
    tensor = np.outer(wanted.conj(), wanted).reshape((2,) * 2 * n)
    for remaining in range(n, 0, -1):
        tensor = np.tensordot(tensor, PAULIS / 2, [(0, remaining), (1, 2)])
    return _overlap(circuit, processor, {}, [(tensor.real, tuple(outputs))], postselect)


def _overlap(circuit, processor, starts, target, postselect):
    """With `postselect`, returns the fidelity if all ancillas end in 0, and the chance of that."""
    noisy = with_noise(circuit, noise_of(processor))
    blocks, trailing = DensityProgram(noisy, []).fuse({})
    step = dict.fromkeys(sorted(circuit.all_qubits()), 0)
    tensors = [(starts.get(qubit, ZERO), ((qubit, 0),)) for qubit in step]
    for pair, matrix in blocks:
        before = tuple((qubit, step[qubit]) for qubit in pair)
        step |= {qubit: count + 1 for qubit, count in before}
        tensors.append((matrix.reshape(4, 4, 4, 4), (*((q, step[q]) for q in pair), *before)))
    tensors += [(trailing[qubit], (qubit, (qubit, count))) for qubit, count in step.items()]
    outputs = {leg for _, legs in target for leg in legs} & step.keys()
    tensors += [(ZERO / 2 if postselect else TRACE, (q,)) for q in step if q not in outputs]
    overlap = _contract(tensors + target)
    if not postselect:
        return overlap
    kept = _contract(tensors + [(TRACE, (qubit,)) for qubit in step if qubit in outputs])
    return overlap / kept, kept


def _contract(tensors):
    names = {}
    inputs = tuple(tuple(names.setdefault(leg, len(names)) for leg in legs) for _, legs in tensors)
    # A leg that stands only once has size 1, and is summed.
    tree = _tree(inputs, tuple(array.shape for array, _ in tensors))
    return float(np.real(tree.contract([array for array, _ in tensors])))


@functools.lru_cache(maxsize=8)
def _tree(inputs, shapes):
    """Searches longer for the order of contraction while the best one found is costly."""
    for tries in (64, 2048):
        search = cotengra.RandomGreedyOptimizer(max_repeats=tries, seed=0, parallel=False)
        tree = cotengra.array_contract_tree(inputs, (), shapes=shapes, optimize=search)
        if tree.contraction_cost() < 2e9:
            return tree
    # A deep circuit on few qubits is best simulated in the order of time.
    steps = [(0, 1), *((len(inputs) + k, k + 2) for k in range(len(inputs) - 2))]
    in_time = cotengra.ContractionTree.from_path(tree.inputs, (), tree.size_dict, ssa_path=steps)
    if in_time.max_size() <= 4**11:
        return in_time
    tree = tree.simulated_anneal(tsteps=30, numiter=30, seed=0).subtree_reconfigure()
    return tree.slice_and_reconfigure(LARGEST_TENSOR)

"""One Trotter step of each of several Hamiltonians, as Pauli words with their angles.

The operators and the molecules' integrals are OpenFermion's (McClean et al., arXiv:1710.07629).
"""

import itertools
import pathlib

import numpy as np
import openfermion
import openfermion.config


def words_of(operator, qubits=None):
    """Each term as a word like "XIZY" and an angle, in OpenFermion's order."""
    qubits = qubits or openfermion.count_qubits(operator)
    return [
        ("".join(dict(term).get(q, "I") for q in range(qubits)), value.real + value.imag)
        for term, value in ((term, complex(value)) for term, value in operator.terms.items())
        if term and abs(value) > 1e-10
    ]


def molecule(name, code=openfermion.jordan_wigner, **space):
    path = pathlib.Path(openfermion.config.DATA_DIRECTORY, name)
    operator = openfermion.MolecularData(filename=str(path)).get_molecular_hamiltonian(**space)
    return words_of(code(openfermion.get_fermion_operator(operator)))


def uccsd(qubits, electrons, code=openfermion.jordan_wigner):
    count = openfermion.uccsd_singlet_paramsize(qubits, electrons)
    amplitudes = np.random.default_rng(qubits).uniform(0.05, 0.3, count)
    return words_of(code(openfermion.uccsd_singlet_generator(amplitudes, qubits, electrons)))


def hubbard(rows, columns, code=openfermion.jordan_wigner, **options):
    model = openfermion.fermi_hubbard(rows, columns, 0.3, 0.9, periodic=False, **options)
    return words_of(code(model))


def with_angles(qubits, terms, seed):
    angles = np.random.default_rng(seed).uniform(0.1, 0.6, len(terms))
    words = ("".join(dict(term).get(q, "I") for q in range(qubits)) for term in terms)
    return list(zip(words, angles.tolist(), strict=True))


def random_words(qubits, count, weight, letters):
    rng = np.random.default_rng([qubits, count])
    places = [rng.choice(qubits, weight, replace=False).tolist() for _ in range(count)]
    return with_angles(qubits, [[(q, rng.choice([*letters])) for q in on] for on in places], 0)


def labs(qubits):
    """The cost of low autocorrelation, whose terms have two or four Z."""
    terms = {
        frozenset({i, i + k} ^ {j, j + k}): None
        for k in range(1, qubits)
        for i, j in itertools.combinations(range(qubits - k), 2)
    }
    return with_angles(qubits, [[(q, "Z") for q in term] for term in terms], 0)


def syk(qubits):
    """Sachdev, Ye and Kitaev's model, with a fifth of its terms."""
    rng = np.random.default_rng(qubits)
    total = openfermion.MajoranaOperator()
    for modes in itertools.combinations(range(2 * qubits), 4):
        if rng.random() < 0.2:
            total += openfermion.MajoranaOperator(modes, rng.normal(0, 0.3))
    return words_of(openfermion.jordan_wigner(total), qubits)


def jellium(side):
    grid = openfermion.Grid(dimensions=2, length=side, scale=3.0)
    return words_of(openfermion.jordan_wigner(openfermion.jellium_model(grid, spinless=side > 2)))


def heisenberg(qubits):
    """A ring with couplings to the nearest and the next nearest spin."""
    pairs = [(q, (q + gap) % qubits) for gap in (1, 2) for q in range(qubits)]
    return with_angles(qubits, [[(a, p), (b, p)] for a, b in pairs for p in "XYZ"], 0)


def three_sat(qubits):
    """The cost of random clauses of three variables."""
    rng = np.random.default_rng(qubits)
    clauses = [sorted(rng.choice(qubits, 3, replace=False).tolist()) for _ in range(3 * qubits)]
    parts = (itertools.combinations(clause, k) for clause in clauses for k in (1, 2, 3))
    terms = dict.fromkeys(itertools.chain.from_iterable(parts))
    return with_angles(qubits, [[(q, "Z") for q in term] for term in terms], 0)


def d_wave(rows, columns):
    model = openfermion.mean_field_dwave(rows, columns, 0.3, 0.5, periodic=False)
    return words_of(openfermion.jordan_wigner(model))


LITHIUM_HYDRIDE = "H1-Li1_sto-3g_singlet_1.45"
FOR_TUNING = {
    "H2, STO-3G": lambda: molecule("H2_sto-3g_singlet_0.7414"),
    "H2, 6-31G": lambda: molecule("H2_6-31g_singlet_0.75"),
    "LiH": lambda: molecule(LITHIUM_HYDRIDE),
    "UCCSD, 6": lambda: uccsd(6, 2),
    "UCCSD, 8": lambda: uccsd(8, 4),
    "UCCSD, 12": lambda: uccsd(12, 2),
    "Hubbard, 2 x 2": lambda: hubbard(2, 2),
    "Hubbard, 3 x 3": lambda: hubbard(3, 3),
    "Hubbard, 4 x 4": lambda: hubbard(4, 4),
    "Random ZZZ": lambda: random_words(16, 30, 3, "Z"),
    "Low autocorrelation": lambda: labs(10),
}
SET_ASIDE = {
    "LiH's active space, Bravyi-Kitaev": lambda: molecule(
        LITHIUM_HYDRIDE, openfermion.bravyi_kitaev, occupied_indices=[0], active_indices=[1, 2, 5]
    ),
    "SYK, 6": lambda: syk(6),
    "SYK, 8": lambda: syk(8),
    "Jellium, 2 x 2": lambda: jellium(2),
    "Jellium, 3 x 3": lambda: jellium(3),
    "Heisenberg, J1-J2": lambda: heisenberg(14),
    "3-SAT, 12": lambda: three_sat(12),
    "3-SAT, 24": lambda: three_sat(24),
    "d-wave, 2 x 3": lambda: d_wave(2, 3),
    "d-wave, 3 x 4": lambda: d_wave(3, 4),
    "Random words of weight 4": lambda: random_words(10, 60, 4, "XYZ"),
}

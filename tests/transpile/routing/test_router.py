"""What the router finds, on circuits whose best count is known, and how it behaves meanwhile."""

import gc
import itertools
import os
import subprocess
import sys

import cirq
import cirq_google
import networkx as nx
import numpy as np
import pytest

import harmoniq_cirq as hq
from tests.oracles import assert_compiles_to, cirqs_count
from tests.transpile.circuits import T

pytestmark = pytest.mark.filterwarnings("ignore::harmoniq_cirq.HardwareWarning")

LINE = cirq.LineQubit.range(105)
A, B, C, D = LINE[:4]
NOISE = cirq_google.engine.load_device_noise_properties("willow_pink")
WILLOW = cirq_google.engine.create_device_from_processor_id("willow_pink").metadata.nx_graph


def rigid(pairs, gate=cirq.CZ):
    """A gate on each pair, with rotations after it so that no two commute or merge."""
    return cirq.Circuit(
        [gate(LINE[a], LINE[b]), cirq.rx(0.3)(LINE[a]), cirq.ry(0.8)(LINE[b])] for a, b in pairs
    )


def renamed(graph, seed=0):
    names = dict(zip(graph, np.random.default_rng(seed).permutation(len(graph)), strict=True))
    return [(names[a], names[b]) for a, b in graph.edges]


def random_pairs(width, count, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.choice(width, 2, replace=False) for _ in range(count)]


def tree_on_willow(size, seed):
    patch = nx.Graph(WILLOW.subgraph(list(nx.bfs_tree(WILLOW, cirq.GridQubit(6, 7)))[:size]))
    edges = sorted(map(sorted, patch.edges))
    weights = np.random.default_rng(seed).random(len(edges))
    weighted = [(a, b, {"weight": w}) for (a, b), w in zip(edges, weights, strict=True)]
    return nx.minimum_spanning_tree(nx.Graph(weighted))


@pytest.mark.parametrize(
    "graph",
    [
        *map(nx.cycle_graph, (16, 60, 90)),
        nx.grid_2d_graph(2, 12),
        nx.grid_2d_graph(7, 7),
        nx.hexagonal_lattice_graph(3, 3),
        tree_on_willow(40, 1),
        WILLOW,
    ],
    ids=len,
)
def test_a_circuit_that_can_fit_takes_no_swap(graph):
    report = hq.compile_circuit(rigid(renamed(graph) * 8)).report
    assert (report.two_qubit_gates, report.qubits) == (8 * len(graph.edges), len(graph))


@pytest.mark.parametrize(
    ("gate", "gateset", "count"),
    [
        # Beside a CZ or a controlled phase, a swap adds one CZ, and beside a general gate none.
        (cirq.CZ, "cz", 3 + 1),
        (cirq.CZ**0.3, "cz", 6 + 1),
        (cirq.CZ**T, "cz", 6 + 1),
        (cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1)), "cz", 9),
        # SYC is a swap already, and a controlled phase takes two more.
        (cirq.CZ**0.3, "syc", 6 + 1),
        (cirq.CZ**0.3, "sqrt_iswap", 6 + 1),
    ],
)
def test_a_swap_merges_with_the_gate_beside_it(gate, gateset, count):
    triangle = rigid([(0, 1), (1, 2), (2, 0)], gate)
    compiled = hq.compile_circuit(triangle, "line:3", gateset=gateset)
    assert compiled.report.two_qubit_gates == count
    assert_compiles_to(compiled, triangle, {"t": 0.4})


def test_gates_that_commute_run_in_any_order():
    chain = cirq.Circuit(cirq.XX(a, b) ** 0.3 for a, b in itertools.pairwise(LINE[:10]))
    compiled = hq.compile_circuit(chain)
    assert (compiled.report.two_qubit_gates, compiled.report.two_qubit_depth) == (18, 4)
    assert_compiles_to(compiled, chain)


def test_and_so_they_need_fewer_swaps():
    pairs = renamed(nx.random_regular_graph(3, 30, seed=1))
    free = cirq.Circuit(cirq.CZ(LINE[a], LINE[b]) for a, b in pairs)
    commuting, fixed = (hq.compile_circuit(c).report for c in (free, rigid(pairs)))
    assert commuting.two_qubit_gates < 0.95 * fixed.two_qubit_gates
    assert commuting.two_qubit_depth < 0.7 * fixed.two_qubit_depth


def test_a_swap_in_cnots_only_renames_qubits():
    circuit = rigid([(0, 1), (1, 2)]) + cirq.Circuit(
        cirq.CNOT(A, C), cirq.CNOT(C, A), cirq.CNOT(A, C)
    )
    compiled = hq.compile_circuit(circuit, "line:3")
    assert compiled.report.two_qubit_gates == 2
    assert_compiles_to(compiled, circuit)


def test_a_compiled_circuit_does_not_grow_when_compiled_again():
    first = hq.compile_circuit(rigid(random_pairs(16, 100)))
    assert hq.compile_circuit(first.circuit).report.two_qubit_gates <= first.report.two_qubit_gates


def test_spare_qubits_are_used_only_if_allowed():
    circuits = [rigid(random_pairs(7, 40, seed)) for seed in range(6)]
    tight, free = ([hq.compile_circuit(c, max_qubits=most) for c in circuits] for most in (7, None))
    assert {compiled.report.qubits for compiled in tight} == {7}
    assert 7 < max(compiled.report.qubits for compiled in free) <= 11
    for compiled, circuit in zip(free, circuits, strict=True):
        assert_compiles_to(compiled, circuit)


def test_it_keeps_off_a_bad_pair_that_it_can_t_leave_out():
    square = cirq.GridQubit.square(4, 4, 5)
    circuit, bad = rigid(random_pairs(16, 150)), {cirq.GridQubit(5, 6), cirq.GridQubit(5, 7)}
    worse = {k: 0.2 for k in NOISE.gate_pauli_errors if set(k.qubits) == bad}
    plain, careful = (
        sum(set(op.qubits) == bad for op in compiled.circuit.all_operations())
        for noise in (NOISE, NOISE.with_params(gate_pauli_errors=worse))
        for compiled in [hq.compile_circuit(circuit, qubits=square, calibration=noise)]
    )
    assert careful < plain / 3


def test_groups_that_fill_the_chip_and_lone_qubits():
    groups = [(a + 5 * k, b + 5 * k) for k in range(20) for a, b in random_pairs(5, 12, k)]
    circuit = rigid(groups) + cirq.Circuit(cirq.H.on_each(LINE))
    assert len(set(hq.compile_circuit(circuit).output_qubits)) == 105
    two = rigid([(0, 1), (2, 3)])
    star = [(6, 5), (6, 4), (6, 6), (5, 5)]
    assert_compiles_to(hq.compile_circuit(two, qubits=star), two)


@pytest.mark.parametrize(
    ("device", "gateset"), [("willow_pink", "cz"), ("weber", "syc"), ("weber", "sqrt_iswap")]
)
def test_far_fewer_gates_than_cirqs_router(device, gateset):
    circuit = rigid(random_pairs(12, 40))
    ours = hq.compile_circuit(circuit, device, gateset=gateset).report.two_qubit_gates
    assert ours < 0.75 * cirqs_count(circuit, device, gateset)


@pytest.mark.slow
def test_a_circuit_longer_than_the_searchs_first_memory():
    circuit = rigid(random_pairs(8, 5000))
    compiled = hq.compile_circuit(circuit, max_qubits=9)
    assert_compiles_to(compiled, circuit)


ROUTE = """
import cirq, hashlib, harmoniq_cirq as hq
qubits = cirq.NamedQubit.range(14, prefix="q")
circuit = cirq.testing.random_circuit(qubits, 30, 0.8, random_state=1)
print(hashlib.sha256(hq.compile_circuit(circuit).to_json().encode()).hexdigest())
"""


@pytest.mark.slow
def test_each_process_finds_the_same_circuit_and_none_compiles_the_router_again():
    first, second = (
        subprocess.run(
            [sys.executable, "-c", ROUTE],
            env=os.environ | {"PYTHONHASHSEED": seed},
            capture_output=True,
            text=True,
            check=True,
        )
        for seed in "12"
    )
    assert first.stdout == second.stdout
    assert "Compiling the router" not in second.stderr


@pytest.mark.slow
def test_without_a_folder_for_its_cache_it_says_so_and_works():
    # As where neither the package's folder nor the home folder may be written to.
    no_folders = "import numba.core.caching as c; c.CacheImpl._locator_classes = []\n"
    done = subprocess.run(
        [sys.executable, "-c", no_folders + ROUTE], capture_output=True, text=True, check=True
    )
    assert done.stderr.count("Compiling the router") == 1
    assert "NUMBA_CACHE_DIR" in done.stderr


@pytest.mark.parametrize(
    ("progress", "is_terminal"), [(True, False), (None, True), (None, False), (False, True)]
)
def test_a_long_compilation_shows_progress(capsys, monkeypatch, progress, is_terminal):
    circuit = rigid(random_pairs(6, 30))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr("transpile.progress._QUIET_SECONDS", np.inf)
    hq.compile_circuit(circuit, progress=progress)
    assert not capsys.readouterr().err
    monkeypatch.setattr("transpile.progress._QUIET_SECONDS", 0)
    hq.compile_circuit(circuit, progress=progress)
    is_wanted = is_terminal if progress is None else progress
    assert ("routing:" in capsys.readouterr().err) == is_wanted


def test_the_garbage_collector_is_left_as_it_was():
    with pytest.raises(ValueError, match="not unitary"):
        hq.compile_circuit(cirq.Circuit(cirq.depolarize(0.1)(A)))
    assert gc.isenabled()

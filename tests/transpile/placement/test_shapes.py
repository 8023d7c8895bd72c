"""What a shape and a chip know of their graphs, against NetworkX."""

import networkx as nx
import numpy as np
import pytest

from transpile import CompilerOptions, load_chip
from transpile.cost.estimate import Usage
from transpile.placement.shapes import Shape


@pytest.mark.parametrize("seed", range(40))
def test_a_shapes_distances_and_whether_it_suits_a_grid(seed):
    graph = nx.gnm_random_graph(10, 5 + seed % 8, seed)
    shape = Shape(Usage.roughly(graph, graph.edges, 1, [], load_chip(CompilerOptions())))
    most_partners = max(degree for _, degree in graph.degree)
    assert shape.could_fit_a_grid() == (nx.is_bipartite(graph) and most_partners <= 4)
    np.testing.assert_array_equal(shape.farthest(), nx.floyd_warshall_numpy(graph, shape.wires))


@pytest.mark.parametrize("seed", range(5))
def test_the_pieces_of_what_is_left_of_a_chip(seed):
    chip = load_chip(CompilerOptions())
    kept = np.random.default_rng(seed).choice(chip.free, 60, replace=False).tolist()
    part, wanted = chip.only(kept), chip.graph().subgraph(kept)
    assert nx.utils.graphs_equal(part.graph(), wanted)
    assert part.pieces == sorted(nx.connected_components(wanted), key=min)

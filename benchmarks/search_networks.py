"""Searches for the networks that the compiler ships, and adds those that beat the present ones.

Run `python -m benchmarks.search_networks fourier 5 6 --trials 3000 --seed 1`. The bits start along
a path, so that a loader can work there, and each trial varies a good path or its search's weights.
"""

import argparse
import json

import numpy as np

from transpile.constructions import network_rotations as kinds
from transpile.constructions.searched import NETWORKS_FILE, Network
from transpile.rotations.writing import write_plan
from transpile.routing.frame_runs import Patch, Runner
from transpile.routing.frame_tuning import Weights

# On good qubits of Willow, a layer loses about this much of a gate's loss for each qubit.
LAYER_PRICE = 0.4
# So many shapes are kept for a size, if their gates and depth are within these shares of the
# best's.
SHAPES, MORE_GATES, MORE_DEPTH = 6, 0.12, 0.3
ELITE, WIDTHS = 12, (16, 64, 256, 1024)
VARIED = Weights._fields[: Weights._fields.index("foresight")]
STEPS = (1, 1j, -1, -1j)


def random_path(n, rng, start=(0,)):
    """Grows a path that mostly hugs itself."""
    path, hugging = list(start), rng.uniform(0, 4)
    while len(path) < n:
        free = [cell for step in STEPS if (cell := path[-1] + step) not in path]
        if not free:
            return random_path(n, rng)
        odds = np.exp([hugging * sum(cell + step in path for step in STEPS) for cell in free])
        path.append(free[rng.choice(len(free), p=odds / odds.sum())])
    return path


def varied(trial, rng, spread):
    path, weights, lowest_first = trial
    if rng.random() < 0.3:
        way = rng.choice((1, -1))
        path = random_path(len(path), rng, path[::way][: rng.integers(1, len(path))])[::way]
    changes = {name: getattr(weights, name) * rng.lognormal(0, spread) for name in VARIED}
    changes["fading"] = min(weights.fading * rng.lognormal(0, spread / 3), 1)
    slack = int(rng.integers(4)) if rng.random() < spread else weights.slack
    return path, weights._replace(**changes, slack=slack), lowest_first


def searched(kind, trial, width, seed):
    path, weights, lowest_first = trial
    n = len(path)
    pairs = [(a, b, 0) for b in range(n) for a in range(b) if abs(path[a] - path[b]) == 1]
    rotations = kinds.any_rotations(kind, n)
    runner = Runner(rotations, Patch(n, np.array(pairs), LAYER_PRICE * n))
    plan = runner.run(np.roll(range(n), -lowest_first), False, weights, width, seed).plan
    return Network(kind, tuple(path), plan, write_plan(rotations, plan).outputs)


def price(network):
    return network.gates + LAYER_PRICE * len(network.cells) * network.depth


def search(kind, n, trials, rng):
    """Each round has a wider beam, and takes about as long as the one before."""
    elite, found = [], []
    for width in WIDTHS:
        scored = []
        for index in range(max(trials * WIDTHS[0] // width, ELITE)):
            pool = scored if index > 4 * ELITE or not elite else elite
            if not pool or (not elite and rng.random() < 0.5):
                fresh = (random_path(n, rng), Weights(), kind == kinds.SHIFT and rng.random() < 0.5)
                trial = varied(fresh, rng, 0.6)
            else:
                trial = varied(pool[rng.integers(len(pool))][1], rng, 0.25)
            found.append(searched(kind, trial, width, int(rng.integers(1 << 30))))
            scored = sorted([*scored, (price(found[-1]), trial)], key=lambda one: one[0])[:ELITE]
        elite = scored
    return found


def on_a_path(kind, n):
    """The gates and the depth of the construction that needs no search."""
    return (2 * n * n - 2 * n - 1, 8 * n - 12) if kind == kinds.SHIFT else (n * n - 1, 4 * n - 4)


def shapes_of(network):
    """Its cells in each rotation and reflection."""
    found = set()
    for turn in STEPS:
        for cells in (turn * np.array(network.cells), turn * np.conj(network.cells)):
            found.add(frozenset((cells - np.sort(cells)[0]).tolist()))
    return found


def worth_keeping(kind, networks):
    """The best few shapes, none of which fits only where a better network does too."""
    gates, depth = on_a_path(kind, len(networks[0].cells))
    kept = []
    for network in sorted(networks, key=price):
        if network.gates < gates and network.depth <= depth and len(kept) < SHAPES:
            if not kept:
                gates = min(gates, (1 + MORE_GATES) * network.gates)
                depth = min(depth, (1 + MORE_DEPTH) * network.depth)
            kept += [network] * all(not shapes_of(other) & shapes_of(network) for other in kept)
    return kept


def store(kind, n, networks):
    stored = json.loads(NETWORKS_FILE.read_text("utf-8"))
    earlier = [Network.from_dict(kind, fields) for fields in stored.get(f"{kind} {n}", [])]
    kept = worth_keeping(kind, [*earlier, *networks])
    stored[f"{kind} {n}"] = [network.to_dict() for network in kept]
    names = sorted((name for name in stored if stored[name]), key=lambda k: (k[0], len(k), k))
    entries = (f'"{k}": [\n' + ",\n".join(map(json.dumps, stored[k])) + "\n]" for k in names)
    NETWORKS_FILE.write_text("{\n" + ",\n".join(entries) + "\n}\n", "utf-8")
    return kept


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=[kinds.PHASES, kinds.FOURIER, kinds.TILTED, kinds.SHIFT])
    parser.add_argument("sizes", type=int, nargs="+")
    parser.add_argument("--trials", type=int, default=1000, help="in the first round")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for n in given.sizes:
        found = search(given.kind, n, given.trials, np.random.default_rng([n, given.seed]))
        best, kept = min(found, key=price), store(given.kind, n, found)
        sizes = ", ".join(f"{network.gates} / {network.depth}" for network in kept)
        print(f"{given.kind} {n}: found {best.gates} / {best.depth}, kept {sizes}", flush=True)


if __name__ == "__main__":
    main()

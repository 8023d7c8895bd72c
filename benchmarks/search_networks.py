"""Searches for the networks that the compiler ships, and adds those that beat the present ones.

Run `python -m benchmarks.search_networks fourier 5 6 --trials 3000 --seed 1`. The bits start along
a path, so that a loader can work there, and each trial varies a good path or its search's weights.
"""

import argparse
import functools
import json
import math

import cirq
import numpy as np

from benchmarks.common import fidelity_of
from transpile import CompilerOptions, load_chip
from transpile.constructions import network_rotations as kinds
from transpile.constructions.blocks import place_network, shift_on
from transpile.constructions.searched import NETWORKS_FILE, Network
from transpile.output.emission import compiled_weyl
from transpile.rotations.writing import write_plan
from transpile.routing.frame_runs import Patch, Runner
from transpile.routing.frame_tuning import Weights
from transpile.search.candidates import assess

# On good qubits of Willow, a layer loses about this much of a gate's loss for each qubit.
LAYER_PRICE = 0.4
# So many shapes are kept for a size by each price, if that is within this share of the best.
SHAPES, NEAR_THE_BEST = 3, 0.15
# A calibration may favour any shape, so none is kept with more gates or depth than the manual
# gives.
PROMISED = {5: (17, 12), 6: (27, 17), 7: (38, 21), 8: (47, 23)}
PROMISED_SHIFTS = {6: (40, 27)}
# By how much a shift's estimate may pass its simulated fidelity on Willow.
MOST_OVERRATED = 0.008
ELITE, FINALISTS, WIDTHS = 12, 300, (16, 64, 256, 1024)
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


def price_on_a_grid(network):
    return network.gates + LAYER_PRICE * len(network.cells) * network.depth


@functools.lru_cache(maxsize=1 << 14)
def price_on_willow(network):
    """Good qubits seldom form a square, so ragged shapes are needed too."""
    found = place_network(load_chip(CompilerOptions()), [network], lambda bit: 0)
    return found[0] if found else math.inf


PRICES = {"grid": price_on_a_grid, "willow": price_on_willow}


def limits(kind, n):
    """The most gates and depth. Any network must beat the construction on a path."""
    if kind == kinds.SHIFT:
        return PROMISED_SHIFTS.get(n, (2 * n * n - 2 * n - 2, 8 * n - 12))
    return PROMISED.get(n, (n * n - 2, 4 * n - 4))


def excess(network):
    gates, depth = limits(network.kind, len(network.cells))
    return max(network.gates / gates, 1) * max(network.depth / depth, 1)


def search(kind, n, price, trials, rng):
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
            scored = sorted(
                [*scored, (price(found[-1]) * excess(found[-1]), trial)], key=lambda one: one[0]
            )[:ELITE]
        elite = scored
    return sorted(found, key=lambda network: (excess(network), price(network)))[:FINALISTS]


def shapes_of(network):
    """Its cells in each rotation and reflection."""
    found = set()
    for turn in STEPS:
        for cells in (turn * np.array(network.cells), turn * np.conj(network.cells)):
            found.add(frozenset((cells - np.sort(cells)[0]).tolist()))
    return found


@functools.cache
def keeps_its_promise(network):
    """A shift's estimate does not trace coherent errors, which add up in some networks."""
    if network.kind != kinds.SHIFT:
        return True
    n, options = len(network.cells), CompilerOptions()
    chip, gaps = load_chip(options), []
    block = shift_on(network).on(place_network(chip, [network], lambda bit: 0)[1])
    compiled = compiled_weyl(assess(block, chip, options, n, "qft"), chip, None)
    for seed in range(8):
        state = cirq.testing.random_superposition(2**n, random_state=seed)
        gaps.append(compiled.report.fidelity - fidelity_of(compiled, state))
    return bool(np.mean(gaps) <= MOST_OVERRATED)


def worth_keeping(networks):
    """The best few shapes by each price."""
    kept = []
    for price in PRICES.values():
        own = []
        for network in sorted((one for one in networks if excess(one) == 1), key=price):
            if len(own) == SHAPES or (own and price(network) > (1 + NEAR_THE_BEST) * price(own[0])):
                break
            is_new = all(not shapes_of(other) & shapes_of(network) for other in own)
            own += [network] * (is_new and keeps_its_promise(network))
        kept += [network for network in own if network not in kept]
    return kept


def store(kind, n, networks):
    stored = json.loads(NETWORKS_FILE.read_text("utf-8"))
    earlier = [Network.from_dict(kind, fields) for fields in stored.get(f"{kind} {n}", [])]
    kept = worth_keeping([*earlier, *networks])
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
    parser.add_argument("--price", choices=PRICES, default="grid", help="what ranks the trials")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for n in given.sizes:
        rng = np.random.default_rng([n, given.seed])
        found = search(given.kind, n, PRICES[given.price], given.trials, rng)
        best, kept = found[0], store(given.kind, n, found)
        sizes = ", ".join(
            f"{network.gates} / {network.depth} ({price_on_willow(network):.3f})"
            for network in kept
        )
        print(f"{given.kind} {n}: found {best.gates} / {best.depth}, kept {sizes}", flush=True)


if __name__ == "__main__":
    main()

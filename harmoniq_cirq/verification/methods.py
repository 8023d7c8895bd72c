"""Chooses how to compare a pair, and turns to the next method when one gives up."""

from __future__ import annotations

import numpy as np

from harmoniq_cirq.verification.budget import Budget, DoubtError, UndecidedError
from harmoniq_cirq.verification.inputs import KINDS, Finding
from harmoniq_cirq.verification.matrix_products import compare_chains
from harmoniq_cirq.verification.pairing import Pair
from harmoniq_cirq.verification.state_vectors import StateVectors
from harmoniq_cirq.verification.tableaux import compare_cliffords

# State vectors that cost less than this are not worth importing quimb to avoid.
_CHEAP_SECONDS = 1.0


class Methods:
    """Remembers what failed for one input, so that the next does not pay for it again."""

    def __init__(self, budget: Budget, rng: np.random.Generator) -> None:
        self._budget, self._rng = budget, rng
        self._vectors: StateVectors | None = None
        self._vectors_failed = False
        self._chains_failure: UndecidedError | None = None

    def compare(self, pair: Pair, states: np.ndarray) -> Finding:
        budget = self._budget
        if self._vectors is None or self._vectors.pair is not pair:
            if (finding := compare_cliffords(pair, len(states), budget)) is not None:
                return finding
            self._vectors = StateVectors(pair)
        vectors, left = self._vectors, budget.limit - budget.spent
        has_vectors = vectors.seconds < left and not self._vectors_failed
        if has_vectors and (vectors.seconds < _CHEAP_SECONDS or self._chains_failure):
            try:
                return vectors.compare(states, budget)
            except UndecidedError:
                # Leftovers can make the state wider than was foreseen.
                self._vectors_failed = True
                return self.compare(pair, states)
        if self._chains_failure:
            raise self._chains_failure
        # A chain gets no more than the vectors would cost, if those are sure to finish.
        is_sure = has_vectors and not pair.has_leftovers and KINDS * vectors.seconds < left
        share = Budget(min(vectors.seconds, left - KINDS * vectors.seconds) if is_sure else left)
        try:
            return compare_chains(pair, states, self._rng, share)
        except UndecidedError as error:
            if isinstance(error, DoubtError) and not has_vectors:
                raise
            self._chains_failure = error
        finally:
            budget.spent += min(share.spent, share.limit)
        return self.compare(pair, states)

"""The bound on a verification's work, and the way in which any part of it gives up."""

from __future__ import annotations

import dataclasses


class UndecidedError(Exception):
    """Ends in "can't tell". The message is whole sentences, with a remedy if there is one."""


class DoubtError(UndecidedError):
    """One input has left a doubt. It rules out a yes, but another may still show a difference."""


@dataclasses.dataclass
class Budget:
    """Work in rough seconds. It is counted and not timed, so that no answer depends on the load."""

    limit: float
    spent: float = 0.0

    def spend(self, seconds: float) -> None:
        self.spent += seconds
        if self.spent > self.limit:
            raise UndecidedError(
                "The simulation takes more work than is allowed. hq.verify allows more with a "
                "larger `effort`."
            )

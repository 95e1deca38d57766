"""Choosing a set within a budget, so that a score which can only be computed is low.

A *move* adds several items at once, as some help only together. Moves are taken greedily by gain over price, from two
starts. Then each chosen item in turn is given up, and the money is spent again.
"""

import math
from collections.abc import Callable, Iterable
from itertools import combinations
from typing import Annotated

from pydantic import Field

from resilience.arrays import Floats
from resilience.tables import BITS_A_SECOND, given_in

Chosen = frozenset[int]
Score = tuple[float, ...]
"""Later parts break ties."""
Budget = Annotated[float, Field(ge=0, le=1e100), given_in(BITS_A_SECOND)]
"""It takes the prefixes of rates, as in 500k."""
_SHORTLIST, _PAIRED = 30, 12


class Chooser:
    def __init__(
        self,
        prices: Floats,
        budget: float,
        score: Callable[[list[Chosen]], Iterable[Score]],
        moves: Callable[[Chosen, bool], Iterable[Chosen]],
    ) -> None:
        """`moves` gets what is chosen so far, and whether the usual moves have stopped helping."""
        self.prices, self.budget, self._score, self._moves = prices, budget * (1 + 1e-12), score, moves
        self._known: dict[Chosen, Score] = {}
        self._promise: dict[Chosen, Score] = {}
        """By move: its rate when it was last tried."""
        self.scores([Chosen()])

    def price(self, chosen: Chosen) -> float:
        return math.fsum(self.prices[list(chosen)])

    def scores(self, sets: list[Chosen]) -> list[Score]:
        new = [own for own in dict.fromkeys(sets) if own not in self._known]
        for own, score in zip(new, self._score(new) if new else (), strict=True):
            self._known[own] = tuple(float(f"{part:.11g}") for part in score)  # Sums differ in their last digits.
        return [self._known[own] for own in sets]

    @property
    def best(self) -> Chosen:
        return min(self._known, key=lambda own: (self._known[own], self.price(own), len(own)))

    def search(self) -> None:
        self._spend(Chosen(), Chosen())
        self._spend(self._step(Chosen(), Chosen(), by_price=False) or Chosen(), Chosen())
        done = None
        while (best := self.best) != done:
            done, items = best, sorted(best)
            spared = [Chosen([item]) for item in items] + [
                move for move in self._promise if len(move) > 1 and move <= best
            ]
            for given_up in [*spared[:_SHORTLIST], best]:
                self._spend(best - given_up, given_up)
                if self.best != best:
                    break

    def needed(self, parts: int) -> Chosen:
        """The best set, without the items that do nothing for the first `parts` of its score."""
        chosen, size = self.best, -1
        while size != len(chosen):
            size = len(chosen)
            for item in sorted(chosen, key=lambda item: (-self.prices[item], item)):
                with_it, without = self.scores([chosen, chosen - {item}])
                chosen = chosen - {item} if without[:parts] <= with_it[:parts] else chosen
        return chosen

    def in_order(self, chosen: Chosen) -> list[int]:
        """Each is the most useful, given those before it."""
        order: list[int] = []
        while left := sorted(chosen - {*order}):
            scores = self.scores([Chosen([*order, item]) for item in left])
            order.append(left[scores.index(min(scores))])
        return order

    def _spend(self, chosen: Chosen, barred: Chosen) -> None:
        while move := self._step(chosen, barred):
            chosen |= move

    def _step(self, chosen: Chosen, barred: Chosen, by_price: bool = True) -> Chosen | None:
        """The best move. The most promising are tried first, and all others only if none of those helps."""
        [before], rates = self.scores([chosen]), dict[Chosen, Score]()

        def fitting(moves: Iterable[Chosen]) -> list[Chosen]:
            fresh = dict.fromkeys(move - chosen for move in moves if not move & barred)
            return [move for move in fresh if move and self.price(chosen | move) <= self.budget]

        def helps(moves: list[Chosen]) -> bool:
            for move, after in zip(moves, self.scores([chosen | move for move in moves]), strict=True):
                price = max(self.price(move), 1e-9 * self.budget, 1e-100) if by_price else 1.0
                rates[move] = tuple(
                    0.0 if old == new else (old - new) / price for old, new in zip(before, after, strict=True)
                )
            self._promise |= rates if by_price else {}
            return any(rate > (0.0,) * len(rate) for rate in rates.values())

        moves = fitting(self._moves(chosen, False))
        moves.sort(key=lambda move: self._promise.get(move, (math.inf,)), reverse=True)
        if not helps(moves[: _SHORTLIST + sum(move not in self._promise for move in moves)]) and not barred:
            helps(moves)
        leading = sorted(rates, key=rates.__getitem__, reverse=True)[:_PAIRED]
        if not helps(fitting(one | other for one, other in combinations(leading, 2))) and (
            barred or not helps(fitting(self._moves(chosen, True)))
        ):
            return None
        return max(rates, key=rates.__getitem__)

"""Fixed-lag Viterbi: a unit is chosen once a given number of later target units are known.

Each choice is the first of the cheapest path from the last unit played through all that wait.
"""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from caterpillar.selection.array_cost import ArrayCost
from caterpillar.selection.choices import Offer
from caterpillar.selection.join_terms import JoinModel
from caterpillar.selection.joins import Indices, successor_table
from caterpillar.selection.live.steps import Step, cheapest, pair_lattice
from caterpillar.selection.live.wishes import Wish
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.scaling import Floats
from caterpillar.selection.target_vocabulary import short_name
from caterpillar.selection.transformed import Placed
from caterpillar.selection.units import Flags
from caterpillar.selection.variation import with_chance

# Of each step's cheapest ways, this many have their natural successors among the next candidates.
_CONTINUED = 40
_SAME_TIME = 1e-9


@dataclass(frozen=True)
class Pick:
    wish: Wish
    offer: Offer
    gain_db: float
    semitones: float
    costs: Mapping[str, float]
    values: Mapping[str, Mapping[str, float | None]]
    """By feature, the `target`'s value and the transformed `unit`'s."""
    alternatives: list[int]


@dataclass(frozen=True)
class Pause:
    wish: Wish
    reason: str
    """`silence`, or the constraint that left no unit."""


class LiveSearch:
    """Times are seconds of the result. `earlier` is the search that this one takes over from."""

    def __init__(
        self, pool: ArrayCost, recipe: Recipe, joins: JoinModel, earlier: "LiveSearch | None"
    ) -> None:
        self._pool, self._units = pool, pool.units
        self._successors = successor_table(len(pool.units), pool.units.natural_pairs)
        self._waiting: deque[Step] = deque()
        self._last: Step | None = None
        self._last_starts = np.full(len(pool.units), -np.inf)
        self._is_lost = np.zeros(len(pool.units), bool)
        self._recipe, self._random = recipe, np.random.default_rng(recipe.seed)
        if earlier is not None:
            _, ours, theirs = np.intersect1d(pool.units.ids, earlier._units.ids, True, True)
            self._last_starts[ours] = earlier._last_starts[theirs]
        self.follow(recipe, joins)

    def __len__(self) -> int:
        """The target units that wait."""
        return len(self._waiting)

    def follow(self, recipe: Recipe, joins: JoinModel) -> None:
        """Target units that wait keep their costs, but obey the new constraints."""
        if recipe.seed != self._recipe.seed:
            self._random = np.random.default_rng(recipe.seed)
        self._recipe, self._joins, rules = recipe, joins, recipe.constraints
        self._gap = math.inf if rules.all_different else rules.min_gap
        self._is_banned = np.isin(self._units.ids, rules.ban) | self._is_lost

    def lose_sound(self, sound_id: int) -> None:
        self._is_lost |= self._units.sound_ids == sound_id
        self._is_banned |= self._is_lost

    def end_phrase(self) -> None:
        """The next unit has no join to pay for."""
        self._last = None

    def add(self, wish: Wish, now: float) -> None:
        """`now` is when the first target unit that waits will start."""
        before = self._waiting[-1] if self._waiting else self._last
        before = before if before is not None and len(before.indices) else None
        start = now + sum(step.wish.least_seconds for step in self._waiting)
        indices = self._candidates(wish, before, start)
        terms = self._pool.terms(wish.cost, wish.target, indices)
        table = np.array(list(terms.values()), np.float64).reshape(len(terms), len(indices))
        costs = reach = table.sum(axis=0)
        if len(indices) and self._recipe.search.variation:
            costs = reach = with_chance(costs, self._recipe.search.variation, self._random)
        joins = None
        if before is not None and len(indices):
            pair = (before.wish, wish), (before.indices, indices)
            joins = pair_lattice(self._pool, self._successors, self._joins, *pair).joins_into(1)
            reach = costs + (joins + (before.reach - before.reach.min())).min(axis=1)
        self._waiting.append(Step(wish, indices, terms, costs, joins, reach))

    def decide(self, now: float) -> Pick | Pause:
        """For the first target unit that waits, which starts `now`."""
        totals = self._totals()
        step = self._waiting.popleft()
        allowed = np.flatnonzero(~self._is_barred(step.indices, now))
        order = allowed[np.argsort(totals[allowed], kind="stable")]
        choice = int(order[0]) if len(order) else None
        if self._waiting:
            self._waiting[0] = self._waiting[0].after(choice)
        if choice is None:
            self._last = None
            return Pause(step.wish, self._why_none(step))
        self._last = replace(step, indices=step.indices[[choice]], reach=np.zeros(1))
        self._last_starts[step.indices[choice]] = now
        return self._pick(step, choice, order[1 : 1 + self._recipe.search.alternatives])

    def _candidates(self, wish: Wish, before: Step | None, start: float) -> Indices:
        if self._is_silent(wish):
            return np.empty(0, np.intp)
        options, is_barred = self._recipe.search, self._is_barred(slice(None), start)
        costs = self._pool.ranking(wish.cost, wish.target)
        costs[is_barred] = np.inf
        # Each target unit that waits may yet take one candidate away.
        spare = len(self) if self._gap else 0
        found = cheapest(costs, options.candidates + spare)
        if before is None or not options.continuation:
            return found
        best = before.indices[np.argsort(before.reach, kind="stable")[:_CONTINUED]]
        following = self._successors[best].ravel()
        return np.union1d(found, following[(following >= 0) & ~is_barred[following]])

    def _totals(self) -> Floats:
        """For each of the first step's candidates, the cost of the best path that takes it."""
        onward: Floats | float = 0.0
        first, *later = self._waiting
        for step in reversed(later):
            totals = step.costs + onward
            is_joined = step.joins is not None
            onward = (step.joins + (totals - totals.min())[:, None]).min(axis=0) if is_joined else 0
        return first.costs + onward + (0 if first.joins is None else first.joins[:, 0])

    def _is_barred(self, indices: Indices | slice, time: float) -> Flags:
        if not self._gap:
            return self._is_banned[indices]
        is_recent = self._last_starts[indices] > time - self._gap + _SAME_TIME
        return self._is_banned[indices] | is_recent

    def _is_silent(self, wish: Wish) -> bool:
        return not wish.level > self._recipe.target.silence_db

    def _why_none(self, step: Step) -> str:
        if self._is_silent(step.wish):
            return "silence"
        if self._is_banned[step.indices if len(step.indices) else slice(None)].all():
            return "constraints.ban"
        return "constraints.all_different" if self._gap == math.inf else "constraints.min_gap"

    def _pick(self, step: Step, choice: int, others: Indices) -> Pick:
        wish, indices = step.wish, step.indices[[choice]]
        costs = {name: float(term[choice]) for name, term in step.terms.items()}
        join = 0.0 if step.joins is None else max(float(step.joins[choice, 0]), 0.0)
        placed = Placed(wish.cost, wish.target, self._units, np.zeros(1, np.intp), indices)
        values = {}
        for feature in (term.feature for term in wish.cost.terms if term.feature.width == 1):
            sides = {"target": wish.target.values[feature], "unit": placed.values(feature)}
            values[short_name(feature)] = {
                side: float(table[0, 0]) if math.isfinite(table[0, 0]) else None
                for side, table in sides.items()
            }
        return Pick(
            wish,
            Offer.of(self._units, indices[0], sum(costs.values()), join),
            float(placed.gains_db[0]),
            float(placed.semitones[0]),
            costs,
            values,
            self._units.ids[step.indices[others]].tolist(),
        )

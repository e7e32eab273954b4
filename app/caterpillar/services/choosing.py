"""One pass over a target: preselection in SQL, the path search, and the constraint solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from sqlalchemy import Connection

from caterpillar.errors import InvalidInputError
from caterpillar.selection.choices import Choice, list_choices
from caterpillar.selection.constraints import Rules, check_possible, solve
from caterpillar.selection.constraints.pins import PlacedPin
from caterpillar.selection.history_search import viterbi_with_history
from caterpillar.selection.join_terms import build_lattice
from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.scaling import Floats
from caterpillar.selection.transformed import Placed
from caterpillar.selection.units import Candidates, CorpusUnits, TargetUnits
from caterpillar.selection.variation import varied
from caterpillar.selection.viterbi import greedy, viterbi
from caterpillar.services.plans import Plan, explain_filters
from caterpillar.store import pool_facts
from caterpillar.store.class_preselection import within_classes
from caterpillar.store.pool import Pool, read_pool_units
from caterpillar.store.preselection import Excluded, Preselector

_MOST_ADDED = 1000

Report = Callable[[float], None]


@dataclass(frozen=True)
class Pass:
    units: CorpusUnits
    indices: Indices
    """Of the chosen unit at each position."""
    choices: list[Choice]


@dataclass(frozen=True)
class Chooser:
    connection: Connection
    pool: Pool
    plan: Plan
    banned: Sequence[int]
    """Ranks."""
    stride: ClassVar[int] = 1
    """Positions to a target unit."""

    def best_costs(self, target: TargetUnits) -> Floats:
        search = Preselector(self.connection, self.pool, self.plan.cost, target)
        found, costs = search.best(1, Excluded(self.banned)), np.full(len(target), np.inf)
        costs[found.positions] = found.costs
        return costs

    def candidates(
        self, search: Preselector, pins: Sequence[PlacedPin], progress: Report
    ) -> Candidates:
        """A pinned unit is its position's only one. Filters may leave a position with none."""
        options, excluded = self.plan.recipe.search, Excluded(self.banned)
        ranks = pool_facts.ranks_of(self.connection, [item.pin.unit for item in pins])
        for item in pins:
            if item.pin.unit not in ranks:
                raise item.failure(
                    "it is not among the units that the recipe's corpus, types and filters leave"
                )
        pinned = np.array([item.position for item in pins], np.intp)
        free = np.setdiff1d(np.arange(len(search.target)), pinned)
        found = search.best(options.candidates, excluded, free, progress)
        if pins:
            found += search.costs_of(pinned, np.array([ranks[item.pin.unit] for item in pins]))
        if options.continuation and options.candidates < self.pool.size:
            further = search.continuations(found, options.continuation, excluded)
            found += further.only(~np.isin(further.positions, pinned))
        return found

    def check_playable(self, target: TargetUnits, found: Candidates) -> None:
        unplayable = np.setdiff1d(np.arange(len(target)), found.positions)
        if len(unplayable):
            raise self._explain_unplayable(target, unplayable[0])

    def read_units(self, found: Candidates) -> CorpusUnits:
        """Without the vectors that only the target cost needs."""
        needed = self.plan.features_after_preselection
        features = [item for item in self.pool.columns if item.width == 1 or item in needed]
        return read_pool_units(self.connection, self.pool, found.ranks, features)

    def lattice(self, search: Preselector, found: Candidates, units: CorpusUnits) -> Lattice:
        joins, scales = self.plan.joins, self.pool.scales
        lattice = build_lattice(found, search.target, units, search.cost, joins, scales)
        if self.plan.model_term is None:
            return lattice
        indices = np.searchsorted(units.ranks, found.ranks)
        placed = Placed(search.cost, search.target, units, found.positions, indices)
        costs = self.plan.model_term.costs(placed, found.by_position(len(lattice)), self.stride)
        return replace(lattice, symbol_costs=costs)

    def search_path(self, lattice: Lattice, progress: Report) -> tuple[Lattice, Indices]:
        """The lattice with the recipe's variation, and the best choices in it."""
        recipe = self.plan.recipe
        noisy = varied(lattice, recipe.search.variation, recipe.seed)
        is_greedy, model = recipe.search.solver == "greedy", lattice.symbol_costs
        if model is not None and model.predictor.order > 2 and not is_greedy:
            return noisy, viterbi_with_history(noisy, model, progress)
        return noisy, greedy(noisy) if is_greedy else viterbi(noisy, progress)

    def choose(self, target: TargetUnits, pins: Sequence[PlacedPin], progress: Report) -> Pass:
        options, pool = self.plan.recipe.search, self.pool
        for term in self.plan.cost.class_terms:
            if term.name == options.within:
                pool, target = within_classes(
                    self.connection, pool, term, target, options.back_off_below, self.banned
                )
        return replace(self, pool=pool)._choose(target, pins, progress)

    def _choose(self, target: TargetUnits, pins: Sequence[PlacedPin], progress: Report) -> Pass:
        recipe = self.plan.recipe
        rules = recipe.constraints
        is_ruled = rules.all_different or rules.min_gap > 0 or rules.max_share < 1
        if is_ruled:
            counts = pool_facts.units_per_sound(self.connection, self.banned)
            check_possible(self._rules(target, np.empty(0, np.int64)), counts)
        search = Preselector(self.connection, self.pool, self.plan.cost, target)
        found = self.candidates(search, pins, lambda done: progress(0.7 * done))
        self.check_playable(target, found)
        units = self.read_units(found)
        lattice = self.lattice(search, found, units)
        _, choices = self.search_path(lattice, lambda done: progress(0.7 + 0.2 * done))
        if is_ruled:
            ranks = units.ranks[lattice.path(choices).units]
            units, lattice, choices = self._obey(
                search, found, ranks, pins, lambda done: progress(0.9 + 0.1 * done)
            )
        indices = lattice.path(choices).units
        placed = Placed(search.cost, target, units, np.arange(len(target)), indices)
        costs = search.terms_of(units.ranks[indices])
        listed = list_choices(lattice, choices, placed, costs, recipe.search.alternatives)
        return Pass(units, indices, listed)

    def _rules(self, target: TargetUnits, sound_ids: np.ndarray) -> Rules:
        # Numbered in the pool's order, so that two servers agree.
        _, firsts, sounds = np.unique(sound_ids, return_index=True, return_inverse=True)
        numbers, rules = np.argsort(np.argsort(firsts))[sounds], self.plan.recipe.constraints
        return Rules(
            rules.all_different, rules.min_gap, rules.max_share, target.spans.starts, numbers
        )

    def _obey(
        self,
        search: Preselector,
        found: Candidates,
        ranks: Indices,
        pins: Sequence[PlacedPin],
        progress: Report,
    ) -> tuple[CorpusUnits, Lattice, Indices]:
        """From the units `ranks`. Where the candidates do not suffice, more are preselected."""
        recipe, target = self.plan.recipe, search.target
        pinned = [item.position for item in pins]
        width = recipe.search.candidates
        while True:
            units = self.read_units(found)
            lattice, rules = (
                self.lattice(search, found, units),
                self._rules(target, units.sound_ids),
            )
            indices = np.searchsorted(units.ranks, ranks)
            start = np.array(list(map(np.searchsorted, lattice.units, indices)), np.intp)
            noisy = varied(lattice, recipe.search.variation, recipe.seed)
            solution = solve(noisy, rules, start, recipe.seed, progress)
            if solution.violated is None:
                return units, lattice, solution.choices
            progress(0)
            indices = lattice.path(solution.choices).units
            ranks, placed = units.ranks[indices], np.delete(indices, solution.conflicts)
            sounds, counts = np.unique(units.sound_ids[placed], return_counts=True)
            spent = Excluded(
                [*self.banned, *(units.ranks[placed].tolist() if rules.limits_repeats else [])],
                sounds[counts >= rules.most_per_sound].tolist(),
            )
            conflicts, before = np.setdiff1d(solution.conflicts, pinned), len(found)
            found += search.best(min(max(width, len(conflicts)), _MOST_ADDED), spent, conflicts)
            while len(found) == before and width < min(self.pool.size, _MOST_ADDED):
                width = min(4 * width, _MOST_ADDED)
                free = np.setdiff1d(np.arange(len(target)), pinned)
                found += search.best(width, Excluded(self.banned), free)
            if len(found) == before:
                for item in (item for item in pins if item.position in solution.conflicts):
                    raise item.failure(f"constraints.{solution.violated} forbids it")
                raise InvalidInputError(
                    f"constraints.{solution.violated} cannot hold: no unit was found for the target"
                    f" at {target.spans.starts[solution.conflicts[0]]:g} s.",
                    received=getattr(recipe.constraints, solution.violated),
                    fix="Loosen it or the filters, or add sounds.",
                )

    def _explain_unplayable(self, target: TargetUnits, position: int) -> InvalidInputError:
        filters, time = (
            target.filters[position] if target.filters else (),
            target.spans.starts[position],
        )

        def count_after(number: int) -> int:
            return pool_facts.count_passing(self.connection, self.pool, filters[:number])

        if left := count_after(len(filters)):
            return InvalidInputError(
                f"constraints.ban cannot hold: it names all {left} units that could play"
                f" the target at {time:g} s.",
                fix="Ban fewer units, or add sounds.",
            )
        return explain_filters(f"The filters of the target at {time:g} s", filters, count_after)

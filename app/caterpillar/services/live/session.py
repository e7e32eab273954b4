"""One live session. It holds no database connection, and is used by one thread at a time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from caterpillar.analysis.live_curves import LiveCurves, curves_behind
from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.audio.types import Samples
from caterpillar.errors import CaterpillarError, InvalidInputError
from caterpillar.selection.costs import TargetCost, target_cost
from caterpillar.selection.live.limits import LONGEST_UNIT_SECONDS, live_recipe
from caterpillar.selection.live.search import LiveSearch, Pause, Pick
from caterpillar.selection.live.wishes import Tag, Wish, measured_wish, written_wish
from caterpillar.selection.presets import DEFAULT_PRESETS
from caterpillar.selection.recipe import Recipe, Region, Value
from caterpillar.selection.recording import describe_recording, segmentation_like
from caterpillar.services.context import Context
from caterpillar.services.live.playing import Event, Player
from caterpillar.services.live.pools import LivePool, load_pool
from caterpillar.services.presets import find_preset
from caterpillar.synthesis.live_mixer import LiveMixer

_USUAL_CHANNELS = 2
_MOST_COSTS = 64


class Session:
    """Methods that give events do their work as those are taken. An error leaves it usable."""

    def __init__(
        self,
        context: Context,
        preset: str | None,
        changes: Mapping[str, Any],
        *,
        lookahead: int,
        features: Sequence[str],
        listener: LiveCurves | None,
        usual_rate: int | None,
    ) -> None:
        """With no `usual_rate`, it makes no sound."""
        self._context, self._listener, self._given = context, listener, set(features)
        self.lookahead = lookahead
        self.preset = preset or DEFAULT_PRESETS["recording" if listener else "table"]
        recipe, self.warnings = live_recipe(self._preset_recipe(self.preset), changes)
        self.pool = load_pool(context, recipe, self._given)
        self._search = LiveSearch(self.pool.costs, recipe, self.pool.join_model(recipe), None)
        self._follow(recipe)
        rate, channels = recipe.output.sample_rate, recipe.output.channels or _USUAL_CHANNELS
        mixer = LiveMixer(rate or usual_rate, channels) if usual_rate else None
        self.player = Player(context, mixer)

    def want(self, values: Mapping[str, Value], seconds: float | None, tag: Tag) -> Iterator[Event]:
        """One target unit, or as many grains as it takes to fill it."""
        now = round(self.player.now, 3)
        written = Region.model_construct(start=now, end=now + 1, values=dict(values), filters=[])
        checked = self.pool.vocabulary.checked_region(written)
        cost = self._cost(tuple(checked.values))
        if not self.pool.holds(cost):
            given = self._given.union(checked.values)
            yield from self._take_pool(load_pool(self._context, self.recipe, given), self.recipe)
            self._given = given
        count = math.ceil(seconds / self.grain - 1e-3) if seconds and self._is_granular else 1
        seconds = seconds and seconds / max(count, 1)
        wish = written_wish(cost, checked, self.pool.vocabulary, seconds, tag)
        for _ in range(max(count, 1)):
            yield from self._add(wish)

    def hear(self, samples: Samples) -> Iterator[Event]:
        """(frames, channels)."""
        assert self._listener is not None
        self._listener.feed(samples)
        yield from self._add_grains(self._listener, is_over=False)

    def change(
        self,
        preset: str | None,
        changes: Mapping[str, Any],
        weights: Mapping[str, float],
        lookahead: int | None,
    ) -> Iterator[Event]:
        """A preset replaces all of the recipe but its corpus and output."""
        base = self.recipe.model_dump()
        if preset is not None:
            base = {**self._preset_recipe(preset), **{k: base[k] for k in ("corpus", "output")}}
        recipe, warnings = live_recipe(base, changes)
        if recipe.output != self.recipe.output:
            raise InvalidInputError("output cannot change in a session.", fix="Start another.")
        if weights:
            subject = self.pool.vocabulary.subject
            moved = set(map(subject, weights))
            kept = {name: w for name, w in recipe.weights.items() if subject(name) not in moved}
            recipe, _ = live_recipe(recipe.model_dump(), {"weights": kept | dict(weights)})
        if not self.pool.serves(recipe):
            yield from self._take_pool(load_pool(self._context, recipe, self._given), recipe)
        self._follow(recipe)
        self.preset, self.warnings = preset or self.preset, warnings
        self.lookahead = self.lookahead if lookahead is None else lookahead
        yield from self._decide(self.lookahead)

    def flush(self) -> Iterator[Event]:
        """Answers all that waits, and lets the sound end."""
        if self._listener:
            yield from self._add_grains(self._listener, is_over=True)
            self._listener.restart()
        yield from self._decide(0)
        self._search.end_phrase()
        yield from self.player.ring_out()

    def _preset_recipe(self, name: str) -> Mapping[str, Any]:
        with self._context.engine.connect() as connection:
            return find_preset(connection, name).recipe

    def _follow(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self._costs: dict[tuple[str, ...], TargetCost] = {}
        self._search.follow(recipe, self.pool.join_model(recipe))
        named = recipe.target.segment
        cut = parse_segmentation(named) if named else segmentation_like(self.pool.segmentation)
        self._is_granular = cut.mode == "grain"
        length = cut.parameters["length"] if self._is_granular else self.pool.median_duration
        self.grain = min(max(length, 0.005), LONGEST_UNIT_SECONDS)

    def _take_pool(self, pool: LivePool, recipe: Recipe) -> Iterator[Event]:
        yield from self._decide(0)
        self.pool = pool
        self._search = LiveSearch(pool.costs, recipe, pool.join_model(recipe), self._search)

    def _cost(self, given: tuple[str, ...]) -> TargetCost:
        if given not in self._costs:
            if len(self._costs) >= _MOST_COSTS:
                self._costs.clear()
            self._costs[given] = target_cost(self.recipe, self.pool.vocabulary, given)
        return self._costs[given]

    def _add_grains(self, listener: LiveCurves, *, is_over: bool) -> Iterator[Event]:
        cost = self._cost(())
        features = [feature for feature in cost.features if feature.descriptor.is_measured]
        names = curves_behind(feature.descriptor.name for feature in features)
        while grain := listener.take(self.grain, names, is_over=is_over):
            edges = np.array([grain.start]), np.array([grain.end])
            values = describe_recording(grain.curves, *edges, features).values
            wish = measured_wish(cost, values, grain.end - grain.start)
            yield from self._add(replace(wish, heard=grain))

    def _add(self, wish: Wish) -> Iterator[Event]:
        self._search.add(wish, self.player.now)
        yield from self._decide(self.lookahead)

    def _decide(self, left_waiting: int) -> Iterator[Event]:
        while len(self._search) > left_waiting:
            outcome = self._search.decide(self.player.now)
            if isinstance(outcome, Pick):
                yield from self._play(outcome)
            else:
                yield self.player.rest(outcome, self.grain)
            yield from self.player.sound()

    def _play(self, pick: Pick) -> Iterator[Event]:
        sound = self.pool.sounds[pick.offer.sound_id]
        try:
            yield self.player.play(pick, sound)
        except CaterpillarError as error:
            self._search.lose_sound(sound.id)
            error.detail = f"The session goes on without the sound '{sound.name}'. {error.detail}"
            yield error
            yield self.player.rest(Pause(pick.wish, "lost_sound"), self.grain)

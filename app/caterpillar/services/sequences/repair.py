"""Repair: a synthesis that plays clean units in the damaged stretches of a sound."""

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Row

from caterpillar.errors import InvalidInputError
from caterpillar.selection.recipe_changes import lay_over
from caterpillar.sequence import mending
from caterpillar.sequence.filling import Candidate
from caterpillar.sequence.mending import Stretch
from caterpillar.sequence.ngram_model import NgramModel, Settings
from caterpillar.services.context import Context
from caterpillar.services.plans import check_recipe
from caterpillar.services.presets import find_preset
from caterpillar.services.sequences import material
from caterpillar.services.sequences.gaps import FILLING_ORDER
from caterpillar.services.sequences.generating import check_known, preset_for
from caterpillar.services.sequences.subjects import stored_model
from caterpillar.services.synthesise import queue_synthesis
from caterpillar.services.targets import add_target
from caterpillar.store import membership, sounds
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.literals import ids_sql, number_sql
from caterpillar.store.scope import NO_REPRESENTANTS, NOT_ON_DEMAND, Scope, visible_scope

_LISTED_CANDIDATES = 5
# Each unit must fill its place exactly, since the sound around it does not move.
_IN_PLACE = {"duration": "fit", "max_stretch": 4, "stretch_cost": 1, "gain": "match"}


@dataclass(frozen=True)
class Damage:
    sound_id: int
    damaged: Sequence[Stretch]
    corpus: str
    model: str | None = None
    symbol: str | None = None
    symbols: str | None = None
    predict: bool = False
    preset: str | None = None


@dataclass(frozen=True)
class Patch:
    start: float
    end: float
    symbol: str


@dataclass(frozen=True)
class PredictedGap:
    start: float
    candidates: list[Candidate]


@dataclass(frozen=True)
class Repair:
    patches: list[Patch]
    gaps: list[PredictedGap]
    synthesis: Row[Any]
    job: Row[Any]


def request_repair(context: Context, damage: Damage, changes: Mapping[str, Any]) -> Repair:
    with context.engine.connect() as connection:
        sound = sounds.get_sound(connection, damage.sound_id)
        own = visible_scope(connection).of_files([sound.id]).narrowed(NO_REPRESENTANTS)
        damaged = _checked(damage.damaged, sound)
        touching = " OR ".join(
            f"unit.start_time < {number_sql(end)} AND unit.end_time > {number_sql(start)}"
            for start, end in damaged
        )
        # A word or a sentence is left alone, since banning it would ban its clean parts too.
        spoilt = own.narrowed(f"({touching}) AND unit.type NOT IN ('syllable', 'word', 'sentence')")
        banned = membership.ids_in_scope(connection, load_catalogue(connection), spoilt)
    own = own.narrowed(NOT_ON_DEMAND)
    model = _model(context, damage, own, banned)
    alphabet = model.alphabet
    played = material.corpus_lines(context, own, alphabet, None, also=["pitch"])
    events = mending.with_holes_filled(material.as_lines(alphabet, played)[0].events, damaged)
    hits = [index for index, event in enumerate(events) if mending.is_hit(event, damaged)]
    given = None if damage.symbols is None else alphabet.read(damage.symbols)
    check_known(model, [symbol for symbol in given or () if "?" not in alphabet.split(symbol)])
    symbols, gaps = mending.mended_symbols(
        model, events, hits, given, damage.predict, _LISTED_CANDIDATES
    )

    preset = damage.preset or preset_for(alphabet)
    with context.engine.connect() as connection:
        recipe = lay_over(find_preset(connection, preset).recipe, {"corpus": damage.corpus})
        if recipe.transform.duration != "sustain":
            recipe = lay_over(recipe.model_dump(), {"transform": _IN_PLACE})
        recipe = lay_over(recipe.model_dump(), changes)
        fixed = {
            "constraints": {"ban": sorted({*recipe.constraints.ban, *banned})},
            "output": {"into_sound": sound.id},
            "target": {"lengths": {}},
        }
        recipe = lay_over(recipe.model_dump(), fixed)
        check_recipe(connection, recipe)
    events = mending.with_margins(events, hits, damaged, recipe.transform.crossfade, sound.duration)
    units = mending.patch_units(model, events, symbols, hits, recipe.seed)
    content = io.BytesIO(json.dumps({"units": units, "duration": sound.duration}).encode())
    target = add_target(context, content, f"Repair of {sound.name[-500:]}")
    with context.engine.begin() as connection:
        requested = queue_synthesis(connection, target.id, preset, recipe)
    return Repair(
        [Patch(events[index].start, events[index].end, symbols[index]) for index in hits],
        [PredictedGap(events[gap.position].start, gap.candidates) for gap in gaps],
        requested.synthesis,
        requested.job,
    )


def _checked(damaged: Sequence[Stretch], sound: Row[Any]) -> list[Stretch]:
    if sound.status != "ready":
        raise InvalidInputError(f"The sound '{sound.name}' is not analysed: it is {sound.status}.")
    for start, end in damaged:
        if not start + 1e-3 < min(end, sound.duration):
            raise InvalidInputError(
                f"The stretch from {start:g} s to {end:g} s holds nothing of the sound,"
                f" which lasts {sound.duration:.2f} s.",
                fix="Give its start and then its end, more than a millisecond later.",
            )
    return mending.merged([(start, min(end, sound.duration)) for start, end in damaged])


def _model(context: Context, damage: Damage, own: Scope, banned: Sequence[int]) -> NgramModel:
    """The one that is named, or a trigram of the corpus without the damage."""
    if damage.model is not None and damage.symbol is not None:
        raise InvalidInputError("A model has its own symbol.", fix="Leave out symbol.")
    if damage.model is not None:
        return stored_model(context, damage.model)
    symbol = damage.symbol or material.usual_symbol(context, material.Reading(own))
    scope = material.units_of_corpus(context, damage.corpus)
    reading = material.Reading(scope.narrowed(f"unit.id <> ALL ({ids_sql(banned)})"), symbol=symbol)
    return material.learn_model(context, reading, Settings(order=FILLING_ORDER))

"""Renders a selection, and reports on each of its units."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from sqlalchemy import Row

from caterpillar.audio.decode import read_audio
from caterpillar.selection.recipe import Recipe
from caterpillar.services.context import Context
from caterpillar.services.selection import Selection
from caterpillar.store.sounds import get_sound
from caterpillar.synthesis.parts import Part
from caterpillar.synthesis.patching import patched
from caterpillar.synthesis.performance import Rendering, perform
from caterpillar.synthesis.placement import Source, placement_report


def play(
    context: Context, selection: Selection, recipe: Recipe, progress: Callable[[float], None]
) -> Rendering:
    sounds = [selection.sounds[key] for key in {item.offer.sound_id for item in selection.choices}]
    sources = {
        sound.id: Source(
            context.blobs.local_path(sound.content_hash),
            round(sound.sample_rate),
            sound.channels,
            sound.duration,
        )
        for sound in sounds
    }
    parts = [
        Part(
            sources[choice.offer.sound_id],
            choice.offer.source_start,
            choice.offer.source_end,
            choice.level,
            has_clean_edges=choice.offer.type != "grain",
            layer=choice.layer,
            start=choice.start,
            end=choice.end,
            target_level=choice.target_level,
            semitones=choice.semitones,
            gain_db=choice.gain_db,
            half=choice.half,
            is_bridged=choice.half is not None and choice.offer.type == recipe.halves.bridge_type,
            is_held=choice.is_pitched or choice.half is not None,
        )
        for choice in selection.choices
    ]
    target = selection.target
    power = target.power() if recipe.transform.gain == "envelope" else None
    return perform(parts, target.duration, recipe.transform, recipe.output, power, progress)


def put_into_sound(
    context: Context, sound_id: int, rendering: Rendering, credits: list[dict[str, Any]]
) -> tuple[Rendering, list[dict[str, Any]]]:
    """The sound with the rendered units in place of its own, and credits that include it."""
    with context.engine.connect() as connection:
        sound = get_sound(connection, sound_id)
    original = read_audio(context.blobs.local_path(sound.content_hash))
    audio = patched(original, rendering.audio, rendering.placements)
    others = [credit for credit in credits if credit["sound_id"] != sound_id]
    return replace(rendering, audio=audio), [_credit(sound, audio.duration), *others]


def unit_reports(selection: Selection, rendering: Rendering) -> list[tuple[str, dict[str, Any]]]:
    """For each unit, the content hash of its sound and its entry in the report."""
    reports = []
    for choice, placement in zip(selection.choices, rendering.placements, strict=True):
        sound = selection.sounds[choice.offer.sound_id]
        report = {
            **asdict(choice.offer),
            **placement_report(placement),
            "sound": sound.name,
            "half": choice.half,
            "target_start": choice.start,
            "target_end": choice.end,
            "costs": choice.costs,
            "values": choice.values,
            "alternatives": [
                {**vars(offer), "sound": selection.sounds[offer.sound_id].name}
                for offer in choice.alternatives
            ],
        }
        reports.append((sound.content_hash, report))
    return reports


def credits_of(selection: Selection, rendering: Rendering) -> list[dict[str, Any]]:
    """Each sound that is heard, with its licence as it is now."""
    seconds: defaultdict[int, float] = defaultdict(float)
    for choice, placement in zip(selection.choices, rendering.placements, strict=True):
        seconds[choice.offer.sound_id] += placement.duration
    sounds = sorted((selection.sounds[key] for key in seconds), key=lambda row: (row.name, row.id))
    return [_credit(sound, seconds[sound.id]) for sound in sounds]


def _credit(sound: Row[Any], seconds: float) -> dict[str, Any]:
    return {
        "sound": sound.name,
        "sound_id": sound.id,
        **{name: getattr(sound, name) for name in ("author", "licence", "origin")},
        "seconds": round(seconds, 3),
    }

"""Plays a selection."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from caterpillar.audio.decode import Audio
from caterpillar.selection.costs import DURATION_TOLERANCE
from caterpillar.selection.recipe import Recipe
from caterpillar.services.context import Context
from caterpillar.services.selection import Selection
from caterpillar.synthesis.levels import matching_gain, played_level
from caterpillar.synthesis.placement import Placement, Source, with_fades
from caterpillar.synthesis.render import Clip, OutputFormat, mix_without_clipping, read_clips

DEFAULT_SAMPLE_RATE = 44_100
NOTEWORTHY_SHARE = 0.1


@dataclass(frozen=True)
class Rendering:
    placements: list[Placement]
    audio: Audio
    warnings: list[str]


def render_selection(
    context: Context, selection: Selection, recipe: Recipe, progress: Callable[[float], None]
) -> Rendering:
    placements = with_fades(
        _place(context, selection), recipe.transform.crossfade, selection.duration
    )
    output = _output_format(placements, selection.duration, recipe)
    clips = read_clips(placements, output, progress)
    warnings = [] if placements else ["The target is silent, and so is the result."]
    if recipe.transform.gain != "none":
        ceiling = recipe.transform.max_gain_db
        placements = [
            replace(unit, gain_db=_gain(selection, position, unit, clip, output, ceiling))
            for position, (unit, clip) in enumerate(zip(placements, clips, strict=True))
        ]
        too_quiet = sum(unit.gain_db >= ceiling > 0 for unit in placements)
        if too_quiet > NOTEWORTHY_SHARE * len(placements):
            warnings.append(
                f"{too_quiet} of {len(placements)} units are quieter than the target,"
                f" since transform.max_gain_db is {ceiling:g}."
            )
    placements, audio = mix_without_clipping(placements, clips, output)
    return Rendering(placements, audio, warnings)


def _place(context: Context, selection: Selection) -> list[Placement]:
    units, target = selection.units, selection.target
    sources = {
        sound.id: Source(
            context.blobs.local_path(sound.content_hash),
            round(sound.sample_rate),
            sound.channels,
            sound.duration,
        )
        for sound in map(selection.sounds.get, set(units.sound_ids[selection.path.units].tolist()))
        if sound is not None
    }
    placements = []
    for unit, start, end in zip(selection.path.units, target.starts, target.ends, strict=True):
        available = units.ends[unit] - units.starts[unit]
        placements.append(
            Placement(
                sources[int(units.sound_ids[unit])],
                source_start=float(units.starts[unit]),
                start=float(start),
                duration=float(
                    end - start if available > end - start - DURATION_TOLERANCE else available
                ),
                has_clean_edges=bool(units.types[unit] != "grain"),
            )
        )
    return placements


def _output_format(placements: list[Placement], duration: float, recipe: Recipe) -> OutputFormat:
    rates = [unit.source.sample_rate for unit in placements]
    channels = {unit.source.channels for unit in placements} or {1}
    return OutputFormat(
        recipe.output.sample_rate or max(rates, default=DEFAULT_SAMPLE_RATE),
        recipe.output.channels or (channels.pop() if len(channels) == 1 else 2),
        duration,
    )


def _gain(
    selection: Selection,
    position: int,
    placement: Placement,
    clip: Clip,
    output: OutputFormat,
    ceiling: float,
) -> float:
    units, target, unit = selection.units, selection.target, selection.path.units[position]
    is_shortened = placement.source_end < units.ends[unit] - DURATION_TOLERANCE
    stored_level = float(units.values[selection.cost.level][unit, 0])
    return matching_gain(
        played_level(placement, clip, output) if is_shortened else stored_level,
        placement.duration,
        float(target.values[selection.cost.level][position, 0]),
        float(target.ends[position] - target.starts[position]),
        ceiling,
    )

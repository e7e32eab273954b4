"""Plays the parts that selection has chosen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from caterpillar.audio.length import MOST_SAMPLES_IN_MEMORY
from caterpillar.audio.types import Audio
from caterpillar.errors import InvalidInputError
from caterpillar.selection.recipe import OutputOptions, TransformOptions
from caterpillar.synthesis.fades import with_fades, with_shapes
from caterpillar.synthesis.gains import matching_gain, with_envelopes
from caterpillar.synthesis.mixing import mix_without_clipping, shaped_clip
from caterpillar.synthesis.parts import Part
from caterpillar.synthesis.placement import Placement
from caterpillar.synthesis.seams import with_even_middles, with_seams
from caterpillar.synthesis.shifting import with_shifts
from caterpillar.synthesis.sustaining import is_grain, sustained
from caterpillar.synthesis.takes import Clip, OutputFormat, read_takes
from caterpillar.synthesis.timing import place

DEFAULT_SAMPLE_RATE = 44_100
MOST_SAMPLES_OF_UNITS = 4_000_000_000
_NOTEWORTHY_SHARE = 0.1
_NOTEWORTHY_DB = 1.0


@dataclass(frozen=True)
class Rendering:
    placements: list[Placement]
    audio: Audio
    warnings: list[str]


def perform(
    parts: Sequence[Part],
    duration: float,
    transform: TransformOptions,
    output: OutputOptions,
    target_power: np.ndarray | None,
    progress: Callable[[float], None],
) -> Rendering:
    """One placement for each part, which are sorted by layer and then by start.

    `duration` is the target's; the audio's may differ. `target_power[i]` is the mean square of
    the target's channels from `i` to `i + 1` hops of 256/44100 s.
    """
    # Under `sustain` nothing is stretched, and a grain that is sped up reads on in its source.
    unstretched = {"max_stretch": 1} if transform.duration == "sustain" else {}
    placements = place(parts, transform.model_copy(update=unstretched))
    form = _output_format(placements, _length(parts, placements, duration, transform), output)
    _check_size(placements, form)
    placements = _joined(parts, placements, transform, form)
    takes = read_takes(placements, form, progress)
    placements = with_shapes(placements, takes, form)
    warnings = [] if parts else ["The target is silent, and so is the result."]
    if transform.gain != "none":
        placements = _with_gains(parts, placements, takes, target_power, form, transform)
        too_quiet = sum(unit.gain_db >= transform.max_gain_db > 0 for unit in placements)
        if too_quiet > _NOTEWORTHY_SHARE * len(placements):
            warnings.append(
                f"{too_quiet} of {len(placements)} units are quieter than the target,"
                f" since transform.max_gain_db is {transform.max_gain_db:g}."
            )
    clips = [shaped_clip(unit, take, form) for unit, take in zip(placements, takes, strict=True)]
    del takes
    placements, audio, lowered = mix_without_clipping(placements, clips, form)
    if lowered > _NOTEWORTHY_DB:
        warnings.append(f"The result is lowered by {lowered:.1f} dB, so that it does not clip.")
    return Rendering(placements, audio, warnings)


def _check_size(placements: list[Placement], form: OutputFormat) -> None:
    """The result is mixed in memory, from units that are all held there too."""
    for subject, seconds, most in (
        ("The result", form.duration, MOST_SAMPLES_IN_MEMORY),
        ("Its units together", sum(unit.duration for unit in placements), MOST_SAMPLES_OF_UNITS),
    ):
        if (samples := round(seconds * form.sample_rate * form.channels)) > most:
            raise InvalidInputError(
                f"The synthesis is too large. {subject} would have {samples:,} samples:"
                f" {seconds:,.0f} s at {form.sample_rate} Hz.",
                allowed={"most_samples": most},
                fix="Shorten the target, or lower output.sample_rate or output.channels.",
            )


def _joined(
    parts: Sequence[Part],
    placements: list[Placement],
    transform: TransformOptions,
    form: OutputFormat,
) -> list[Placement]:
    """With shifts and fades. Under `sustain`, all but grains are fitted and joined as notes."""
    is_note = [transform.duration == "sustain" and not is_grain(part) for part in parts]
    plain = [unit for unit, flag in zip(placements, is_note, strict=True) if not flag]
    if transform.max_shift:
        plain = with_shifts(plain, transform.max_shift, transform.crossfade, form)
    others = iter(with_fades(plain, transform.crossfade, form.duration))
    held = list(compress(parts, is_note))
    notes = iter(with_seams(held, sustained(held, transform), transform, form))
    return [next(notes if flag else others) for flag in is_note]


def _length(
    parts: Sequence[Part], placements: list[Placement], duration: float, transform: TransformOptions
) -> float:
    if not parts or transform.duration in ("target", "fit", "sustain"):
        return duration
    end = max(unit.end for unit in placements)
    if transform.duration == "ring":
        return max(end, duration)
    return end + max(duration - max(part.end for part in parts), 0.0)


def _output_format(
    placements: list[Placement], duration: float, options: OutputOptions
) -> OutputFormat:
    rates = [unit.source.sample_rate for unit in placements]
    channels = {unit.source.channels for unit in placements} or {1}
    return OutputFormat(
        options.sample_rate or max(rates, default=DEFAULT_SAMPLE_RATE),
        options.channels or (channels.pop() if len(channels) == 1 else 2),
        duration,
    )


def _with_gains(
    parts: Sequence[Part],
    placements: list[Placement],
    takes: list[Clip],
    target_power: np.ndarray | None,
    output: OutputFormat,
    transform: TransformOptions,
) -> list[Placement]:
    matched = [
        replace(unit, gain_db=matching_gain(part, unit, take, output, transform))
        for part, unit, take in zip(parts, placements, takes, strict=True)
    ]
    if transform.duration == "sustain":
        matched = with_even_middles(parts, matched, takes, output, transform.max_gain_db)
    if transform.gain == "envelope" and target_power is not None and target_power.size:
        matched = with_envelopes(parts, matched, takes, target_power, output, transform)
    return [
        unit if part.gain_db is None else _fitted(unit, part.gain_db, transform.max_gain_db)
        for part, unit in zip(parts, matched, strict=True)
    ]


def _fitted(unit: Placement, gain_db: float, ceiling: float) -> Placement:
    """A gain fitted with other layers keeps the envelope's shape, as far as the ceiling allows."""
    gain_db = min(gain_db, ceiling)
    envelope = tuple((time, min(gain, ceiling - gain_db)) for time, gain in unit.envelope)
    return replace(unit, gain_db=gain_db, envelope=envelope)

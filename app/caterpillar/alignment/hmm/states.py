"""The two levels of the model (thesis 7.3.2 and 7.3.3).

The high level is a chain of steps, one for each moment at which notes begin. Step 0 is the wait
before the first. At the low level, each step has these states:

    attack 0 → ... → attack 6 → sustain → release        ghost

The attack states last a frame each. Any of them, the sustain or the release may lead to the next
step, or to the ghost, which stands for whatever is played that is not written.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from caterpillar.alignment.bands import BAND_COUNT, FRAME_RATE
from caterpillar.alignment.peak_structure import harmonic_bands
from caterpillar.alignment.signal import Floats, Integers, Singles
from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Score, ScoreEvent

ATTACK_COUNT = 7
SUSTAIN, RELEASE, GHOST = ATTACK_COUNT, ATTACK_COUNT + 1, ATTACK_COUNT + 2
STATE_COUNT = GHOST + 1
TEMPLATE_COUNT = 6
TRAIT_COUNT = 6

ATTACK_DELAY = 0.018
"""Seconds from an onset to the end of its first attack frame, on average."""

Pitches = frozenset[int]


@dataclass(frozen=True)
class Steps:
    events: Integers
    """(steps,) indices of the score's events; -1 for step 0."""
    durations: Floats
    """(steps,) written seconds until the next step."""
    sounds: Integers
    """(steps,) indices into the two arrays below, which steps that sound alike share."""
    templates: Singles
    """(sounds, TEMPLATE_COUNT, BAND_COUNT): where partials should come, stay and go."""
    traits: Singles
    """(sounds, TRAIT_COUNT), such as whether the notes are repeated ones."""

    def __len__(self) -> int:
        return len(self.events)

    @classmethod
    def of(cls, score: Score, events: Sequence[ScoreEvent]) -> Self:
        struck = [index for index, event in enumerate(events) if event.onsets]
        if not struck:
            raise InvalidInputError("The score has only drums, and no pitches to follow.")
        nothing: Pitches = frozenset()
        known = {(nothing, nothing, nothing): 0}
        sounds, before = [0], nothing
        for index in struck:
            new = frozenset(score.notes[note].pitch for note in events[index].onsets)
            sounding = frozenset(events[index].pitches)
            sounds.append(known.setdefault((new, sounding, before), len(known)))
            before = sounding
        templates, traits = zip(*(_expectations(*sound) for sound in known), strict=True)
        times = [*(events[index].start for index in struck), events[-1].end]
        return cls(
            np.array([-1, *struck]),
            np.array([1.0, *np.diff(times)]),
            np.array(sounds),
            np.array(templates, np.float32),
            np.array(traits, np.float32),
        )


def onset_time(frame: float) -> float:
    """When a state began, in seconds, if this is its first frame."""
    return max(0.0, (frame + 1) / FRAME_RATE - ATTACK_DELAY)


def first_frames(times: Floats) -> Integers:
    """The inverse of `onset_time`."""
    return np.round((times + ATTACK_DELAY) * FRAME_RATE - 1).astype(np.intp)


def _expectations(new: Pitches, sounding: Pitches, before: Pitches) -> tuple[Singles, list[float]]:
    coming, present, past = _partials(new), _partials(sounding), _partials(before)
    fresh, leaving = coming * (past == 0), past * (present == 0)
    beside = (np.roll(coming, 1) + np.roll(coming, -1)) * (present == 0)
    templates = np.array([coming, _partials(new, 1), fresh, present, leaving, beside])
    lengths = np.linalg.norm(templates, axis=1)
    traits = [
        float(not new),
        float(bool(new) and new <= before),
        lengths[2] / max(lengths[0], 1),
        len(new) / max(len(sounding), 1),
        np.log(max(len(sounding), 1)),
        np.clip((min(new, default=60) - 60) / 24, -1.2, 1.2),
    ]
    return templates / np.maximum(lengths, 0.5)[:, None], traits


def _partials(pitches: Pitches, harmonics: int = 8) -> Singles:
    """(BAND_COUNT,), in which the higher partials weigh less."""
    template = np.zeros(BAND_COUNT, np.float32)
    for pitch in pitches:
        bands = harmonic_bands(pitch, harmonics)
        template[bands] = np.maximum(template[bands], np.arange(1, len(bands) + 1) ** -0.5)
    return template

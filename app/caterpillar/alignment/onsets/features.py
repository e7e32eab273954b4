"""What the network hears around a note. Bands are counted from its pitch, so any pitch will do."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from caterpillar.alignment.bands import BAND_COUNT, LOWEST_PITCH, Recording, band_spectrogram
from caterpillar.alignment.peak_structure import HARMONIC_STEPS
from caterpillar.alignment.signal import Integers, Singles
from caterpillar.formats.scores import Note, ScoreEvent

# Long windows tell partials apart and short ones tell times apart.
_SHORTER_WINDOWS = (1024, 256)
# For each window, semitones from the note: its partials, their flanks, and what lies between.
_STEPS = (
    [*HARMONIC_STEPS, -1, 1, 11, 13, 18, 20, -12, 6, 15, 22],
    [*HARMONIC_STEPS, 6, 15],
    [0, 12, 19, 24, 31, 36],
)
_REGIONS = np.array([0, 36, 52, 66, 78, 90])
_RANGE_DB = 70
_DB_SCALE = 20
_NO_PITCH = -200


@dataclass(frozen=True)
class Surroundings:
    """What the score says of each note.

    `previous` is the nearest pitch that ends as it begins. `facts` is (notes, facts).
    """

    pitches: Integers
    previous: Integers
    facts: Singles

    @classmethod
    def of(cls, notes: Sequence[Note], events: Sequence[ScoreEvent]) -> Self:
        previous, facts = np.full(len(notes), _NO_PITCH), np.zeros((len(notes), 12), np.float32)
        before: tuple[int, ...] = ()
        for event in events:
            partials = np.add.outer(np.array(before, int), HARMONIC_STEPS).ravel()
            ended = [pitch for pitch in before if pitch not in event.pitches]
            for index in event.onsets:
                pitch = notes[index].pitch
                previous[index] = min(ended, key=lambda p: abs(p - pitch), default=_NO_PITCH)
                is_masked = ((pitch + HARMONIC_STEPS)[:, None] == partials).any(axis=1)
                crowd = np.log(len(event.pitches))
                facts[index] = [*is_masked, (pitch - 64) / 16, pitch in before, not before, crowd]
            before = event.pitches
        return cls(np.array([note.pitch for note in notes]), previous, facts)


def spectrograms(recording: Recording) -> list[Singles]:
    tuning = recording.tuning_cents
    shorter = [band_spectrogram(recording.signal, tuning, window) for window in _SHORTER_WINDOWS]
    return [recording.bands, *shorter]


def note_curves(
    spectra: Sequence[Singles], pitches: Integers, previous: Integers, frames: Integers
) -> Singles:
    """(notes, frames, curves) of levels, relative to the loudest band in the note's `frames`."""
    frames = np.clip(frames, -1, len(spectra[0]) - 1)
    # Before the recording is silence, so that a note may begin with its first sample.
    excerpts = [spectrum[frames] * (frames >= 0)[:, :, None] for spectrum in spectra]
    loudest = excerpts[0].max(axis=(1, 2), keepdims=True) + 1e-9
    floor = np.float32(10 ** (-_RANGE_DB / 20))
    levels = [np.log10(each / (loudest * floor) + 1) * (20 / _DB_SCALE) for each in excerpts]
    curves = [_at(each, pitches, steps) for each, steps in zip(levels, _STEPS, strict=True)]
    curves.append(_at(levels[0], previous, list(HARMONIC_STEPS[:4])))
    widths = np.diff(_REGIONS, append=BAND_COUNT).astype(np.float32)
    rises = np.maximum(np.diff(levels[1], axis=1, prepend=levels[1][:, :1]), 0)
    for each in (levels[2], 4 * rises):
        curves.append(np.asarray(np.add.reduceat(each, _REGIONS, axis=2) / widths, np.float32))
    return np.concatenate(curves, axis=2)


def network_input(curves: Singles, facts: Singles) -> Singles:
    """(notes, frames - 1, inputs): the curves, their slopes, and the facts."""
    later = curves[:, 1:]
    repeated = np.broadcast_to(facts[:, None], (*later.shape[:2], facts.shape[1]))
    return np.concatenate([later - 1.5, 4 * (later - curves[:, :-1]), repeated], axis=2)


def _at(levels: Singles, pitches: Integers, steps: Sequence[int]) -> Singles:
    bands = (pitches[:, None] - LOWEST_PITCH + np.array(steps))[:, None]
    inside = np.clip(bands, 0, BAND_COUNT - 1)
    picked: Singles = np.take_along_axis(levels, inside, axis=2) * (bands == inside)
    return picked

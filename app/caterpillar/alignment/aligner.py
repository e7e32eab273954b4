"""Aligns a recording with its score, by any of the methods."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from caterpillar.alignment.bands import Recording, band_spectrogram
from caterpillar.alignment.confidence import note_confidences
from caterpillar.alignment.fit import extra_passages, measure_fit
from caterpillar.alignment.methods import DEFAULT_METHOD, Method, load_method
from caterpillar.alignment.note_times import note_times
from caterpillar.alignment.result import AlignedNote, Alignment
from caterpillar.alignment.signal import SAMPLE_RATE, Singles, mono_signal
from caterpillar.alignment.tuning import estimate_tuning, likeliest_transposition
from caterpillar.audio.types import Audio
from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Score, score_events
from caterpillar.formats.scores.voices import without_legato_overlaps

SHORTEST_RECORDING_SECONDS = 0.1
_GOOD_FIT = 0.7


def align(
    audio: Audio | Singles, score: Score, method: str = DEFAULT_METHOD, **options: Any
) -> Alignment:
    """`audio` may also be what `read_signal` gives, which takes less memory.

    Any score is aligned somehow. `check_fit` tells whether it is the right one.
    `options` go to the method, such as the HMM's `model`.
    """
    locate_events = partial(load_method(method), **options)
    signal = mono_signal(audio) if isinstance(audio, Audio) else audio
    _check(signal, score)
    recording = _tuned(signal, estimate_tuning(signal))
    alignment = _align(recording, score, locate_events)
    if alignment.fit < _GOOD_FIT and (shift := likeliest_transposition(recording.bands, score)):
        recording = _tuned(signal, recording.tuning_cents + 100 * shift)
        other = _align(recording, score, locate_events)
        return max(alignment, other, key=lambda each: each.fit)
    return alignment


def _check(signal: Singles, score: Score) -> None:
    if all(note.is_drum for note in score.notes):
        raise InvalidInputError("The score has only drums, and alignment goes by pitch.")
    if len(signal) < SHORTEST_RECORDING_SECONDS * SAMPLE_RATE:
        raise InvalidInputError(
            f"The recording lasts {len(signal) / SAMPLE_RATE:.3f} s, too short to align.",
            allowed={"least": SHORTEST_RECORDING_SECONDS},
        )
    if max(signal.max(), -signal.min()) < 1e-6:
        raise InvalidInputError("The recording is silent, so there is nothing to align.")


def _tuned(signal: Singles, tuning_cents: float) -> Recording:
    return Recording(signal, tuning_cents, band_spectrogram(signal, tuning_cents))


def _align(recording: Recording, score: Score, locate_events: Method) -> Alignment:
    written = [note for note in score.notes if not note.is_drum]
    spans = without_legato_overlaps(written)
    notes = tuple(
        replace(note, start=start, end=end)
        for note, (start, end) in zip(written, spans, strict=True)
    )
    tidy = replace(score, notes=notes)
    events = score_events(tidy)
    times = locate_events(recording, tidy, events)
    starts, ends = note_times(recording, notes, events, times)
    confidences = note_confidences(recording, notes, events, starts, ends)
    extras = extra_passages(recording, starts, ends)
    return Alignment(
        score=score,
        notes=tuple(map(AlignedNote, written, *np.array([starts, ends, confidences]).tolist())),
        tuning_cents=recording.tuning_cents,
        duration=recording.duration,
        fit=measure_fit(starts, ends, confidences, extras),
        extra_passages=extras,
    )

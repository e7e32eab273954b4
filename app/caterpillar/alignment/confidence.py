"""How sure an alignment is of each note (thesis 6.5.2)."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from caterpillar.alignment.bands import FRAME_RATE, Recording
from caterpillar.alignment.peak_structure import harmonic_profiles, spectral_peaks
from caterpillar.alignment.signal import Floats
from caterpillar.formats.scores import Note, ScoreEvent

_HEARD_SECONDS = (0.03, 0.3)
_RIVALS = (-2, -1, 1, 2)
# A note at this many times the tempo around it keeps half its confidence.
_DOUBTFUL_SLOPE = 2.0
_TIMING_SLACK_SECONDS = 0.05


def note_confidences(
    recording: Recording,
    notes: Sequence[Note],
    events: Sequence[ScoreEvent],
    starts: Floats,
    ends: Floats,
) -> Floats:
    """(notes,) from 0 to 1: whether the pitch is heard there, times how steady the path is."""
    played = [
        event
        for event in events
        if event.onsets and all(ends[n] > starts[n] for n in event.onsets[:1])
    ]
    written = np.array([event.start for event in played])
    steadiness = _steadiness(written, starts[[event.onsets[0] for event in played]])
    confidences, profiles = np.zeros(len(notes)), harmonic_profiles()
    for event, steady in zip(played, steadiness, strict=True):
        for index in event.onsets:
            length = ends[index] - starts[index]
            begin, finish = starts[index] + np.minimum(_HEARD_SECONDS, [length / 2, length])
            frames = recording.bands[int(begin * FRAME_RATE) : int(finish * FRAME_RATE) + 1]
            saliences = profiles @ spectral_peaks(frames.mean(axis=0, keepdims=True))[0]
            pitch = notes[index].pitch
            rivals = [pitch + step for step in _RIVALS if pitch + step not in event.pitches]
            rival = saliences[np.clip(rivals, 0, 127)].mean() if rivals else 0
            usual = saliences.max() / np.sqrt(len(event.pitches))
            heard = (saliences[pitch] - rival) / (0.7 * usual + 1e-12)
            confidences[index] = steady * np.clip(heard, 0, 1)
    return np.where(ends > starts, confidences, 0)


def _steadiness(written: Floats, played: Floats) -> Floats:
    """For each onset, from the slopes of the path before and after it against those nearby."""
    if len(written) < 3:
        return np.ones(len(written))
    steps, gaps = np.diff(written), np.maximum(np.diff(played), 0)
    expected = steps * median_filter(gaps / steps, 15, mode="mirror")
    bends = np.log((gaps + _TIMING_SLACK_SECONDS) / (expected + _TIMING_SLACK_SECONDS))
    steady = np.pad(0.5 ** ((bends / np.log(_DOUBTFUL_SLOPE)) ** 2), 1, mode="edge")
    result: Floats = (steady[:-1] + steady[1:]) / 2
    return result

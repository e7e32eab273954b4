"""An alignment as files to read, look at and listen to (thesis 5.6.1)."""

import numpy as np

from caterpillar.alignment.result import Alignment
from caterpillar.audio.types import Audio
from caterpillar.formats.labels import Label
from caterpillar.formats.note_names import note_name
from caterpillar.formats.tables import write_csv

COLUMNS = ("score_time", "midi_pitch", "start", "end", "confidence")
_CLICK_HZ, _CLICK_SECONDS = 3000, 0.015
_CHORD_SECONDS = 0.03


def notes_csv(alignment: Alignment) -> bytes:
    """A row for each note in the score's order, with no times for one that is not played."""
    rows = (
        [
            round(each.note.start, 6),
            each.note.pitch,
            *((round(each.start, 4), round(each.end, 4)) if each.is_played else (None, None)),
            round(each.confidence, 3),
        ]
        for each in alignment.notes
    )
    return write_csv(COLUMNS, rows)


def note_labels(alignment: Alignment) -> list[Label]:
    """The notes that are played, named like `F#4` and followed by their syllable."""
    played = sorted(
        (each for each in alignment.notes if each.is_played), key=lambda each: each.start
    )
    return [
        Label(each.start, each.end, f"{note_name(each.note.pitch)} {each.note.lyric or ''}".strip())
        for each in played
    ]


def with_clicks(audio: Audio, alignment: Alignment) -> Audio:
    """The recording at half of full scale, with a click for each note or chord."""
    times = np.arange(round(_CLICK_SECONDS * audio.sample_rate)) / audio.sample_rate
    frequency = min(_CLICK_HZ, audio.sample_rate / 4)
    click = 0.45 * np.cos(2 * np.pi * frequency * times) * np.exp(-5 * times / _CLICK_SECONDS)
    samples = audio.samples * np.float32(0.5 / max(np.abs(audio.samples).max(), 1e-9))
    last = -np.inf
    for label in note_labels(alignment):
        if label.start - last > _CHORD_SECONDS:
            piece = samples[round(label.start * audio.sample_rate) :][: len(click)]
            piece += click[: len(piece), None]
            last = label.start
    return Audio(samples, audio.sample_rate)

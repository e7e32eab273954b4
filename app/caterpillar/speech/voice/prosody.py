"""The length, pitch, energy and timbre that each phone of a text should have in a voice."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from caterpillar.speech.phones import SILENCE, phone_distance
from caterpillar.speech.voice.prediction import Context, Floats, Predictor
from caterpillar.speech.voice.script import Habits
from caterpillar.speech.voice.utterance import Utterance

CURVES = ("pitch", "log_energy", "mfcc")
MEASURED = (
    "duration",
    *(f"{name}.{part}" for name in CURVES for part in ("start", "mean", "end")),
)
"""What is read of a voice's phones."""

# In seconds: silence between the pause that closes a sentence and the one that opens the next.
_BETWEEN_SENTENCES = 0.15
_LONGEST_PAUSE = 0.25
# A phone is asked for a pitch if this share of its like has one.
_MOSTLY = 0.75
# In semitones from the voice's median. Beyond it lie creak and errors of an octave.
_PITCH_RANGE = 9.0


@dataclass(frozen=True)
class Voice:
    """Its recorded phones."""

    contexts: Sequence[Context]
    measured: Mapping[str, Floats]
    """(phones, width) for each of `MEASURED`."""
    words: Sequence[tuple[str, str]]
    """Each recorded word with its phones."""

    @property
    def phones(self) -> list[str]:
        return sorted({str(context["phone"]) for context in self.contexts})

    @property
    def usual_pitch(self) -> float:
        return median_pitch(self.measured["pitch.mean"])

    def habits(self) -> Habits:
        habits = defaultdict(list)
        for (word, phones), _ in Counter(sorted(self.words)).most_common():
            habits[word].append(phones.split())
        return habits

    def stand_ins(self, phones: Sequence[str]) -> dict[str, str]:
        """For each of these that the voice lacks, its nearest."""
        own = [phone for phone in self.phones if phone != SILENCE] or self.phones
        return {
            phone: min(own, key=lambda other: phone_distance(phone, other))
            for phone in sorted({*phones} - {*own, SILENCE})
        }


@dataclass(frozen=True)
class Prosody:
    """For each phone of an utterance. Times are seconds."""

    starts: Floats
    ends: Floats
    halves: Mapping[str, Floats]
    """(phones, 2, width) for each of `CURVES`, with NaN where it does not matter."""

    def imitating(self, starts: Floats, ends: Floats, pitch: Floats, usual: float) -> "Prosody":
        """With another speaker's times, and their `pitch` (phones, 2) centred on `usual`."""
        pitch = np.where(np.isnan(self.halves["pitch"][..., 0]), np.nan, pitch)
        moved = pitch - median_pitch(pitch)
        moved = np.where(np.abs(moved) <= _PITCH_RANGE, moved + usual, np.nan)
        return replace(
            self, starts=starts, ends=ends, halves={**self.halves, "pitch": moved[..., None]}
        )


def median_pitch(pitches: Floats) -> float:
    known = pitches[np.isfinite(pitches)]
    return float(np.median(known)) if len(known) else np.nan


def predict_prosody(voice: Voice, utterance: Utterance) -> Prosody:
    stand_ins = voice.stand_ins(utterance.phones)
    playable = replace(utterance, phones=[stand_ins.get(p, p) for p in utterance.phones])
    predictor = Predictor.of(voice.contexts, playable.phone_values())
    is_pause = np.array(utterance.phones) == SILENCE
    durations = np.exp(predictor.predict(np.log(voice.measured["duration"].clip(1e-3))))[:, 0]
    durations = np.where(is_pause, durations.clip(max=_LONGEST_PAUSE), durations).round(3)
    gaps = _BETWEEN_SENTENCES * (is_pause & np.append(False, is_pause[:-1]))
    edges = np.cumsum(np.column_stack([gaps, durations])).round(3).reshape(-1, 2)
    halves = {}
    for name in CURVES:
        mean = voice.measured[f"{name}.mean"]
        sides = [(2 * voice.measured[f"{name}.{edge}"] + mean) / 3 for edge in ("start", "end")]
        if name == "pitch":
            is_usual = np.abs(mean - voice.usual_pitch) <= _PITCH_RANGE
            is_voiced = (predictor.predict(is_usual.astype(float)) >= _MOSTLY) & ~is_pause[:, None]
            predicted = [predictor.predict(np.where(is_usual, side, np.nan)) for side in sides]
            halves[name] = np.stack([np.where(is_voiced, side, np.nan) for side in predicted], 1)
        else:
            halves[name] = np.stack([predictor.predict(side) for side in sides], axis=1)
    return Prosody(edges[:, 0], edges[:, 1], halves)


def target_units(
    utterance: Utterance, prosody: Prosody, *, has_pauses: bool
) -> list[dict[str, Any]]:
    """As in a target's document. `X.start` and `X.end` are meant for a phone's two halves."""
    units = []
    for index, context in enumerate(utterance.phone_values()):
        values: dict[str, Any] = dict(context)
        for name, table in prosody.halves.items():
            for edge, row in zip(("start", "end"), table[index].round(2), strict=True):
                if np.isfinite(row).all():
                    values[f"{name}.{edge}"] = row.tolist() if len(row) > 1 else float(row[0])
        if has_pauses or context["phone"] != SILENCE:
            start, end = float(prosody.starts[index]), float(prosody.ends[index])
            units.append({"start": start, "end": end, "values": values})
    return units

"""Timing and pitch from a recording of anyone saying the text."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from caterpillar.analysis.characteristics import characterise
from caterpillar.errors import InvalidInputError
from caterpillar.services.context import Context
from caterpillar.services.curves import ensure_curves
from caterpillar.services.phones.choosing import voice_phone_model
from caterpillar.services.phones.material import sound_speech
from caterpillar.services.targets import get_recording
from caterpillar.speech.acoustic.forced import align_speaker
from caterpillar.speech.acoustic.teaching import LEAST_FIT
from caterpillar.speech.acoustic.transcripts import fit
from caterpillar.speech.phones import SILENCE
from caterpillar.speech.text.records import Sentence
from caterpillar.speech.voice.prediction import Floats
from caterpillar.speech.voice.script import utterance_of
from caterpillar.speech.voice.utterance import Utterance

LONGEST_SECONDS = 60


@dataclass(frozen=True)
class Performance:
    """Times are seconds, for each phone of the utterance."""

    utterance: Utterance
    """With the pauses that the speaker made."""
    starts: Floats
    ends: Floats
    pitch: Floats
    """(phones, 2): of each half, in semitones. NaN where it is unvoiced."""
    warnings: list[str]


def listen_to(
    context: Context, recording_id: int, sentences: Sequence[Sentence], corpus: str
) -> Performance:
    recording = get_recording(context, recording_id)
    if recording.duration > LONGEST_SECONDS:
        raise InvalidInputError(
            f"The recording lasts {recording.duration:.0f} s, too long to take prosody from.",
            allowed={"most": LONGEST_SECONDS},
            fix="Say the text a few sentences at a time.",
        )
    words = [word for sentence in sentences for word in sentence.words]
    if any(SILENCE in word.phones for word in words):
        raise InvalidInputError("The recording gives the pauses.", fix="Leave out the typed ones.")
    speech, ways = sound_speech(context, recording), [[word.phones] for word in words]
    segments = align_speaker(voice_phone_model(context, corpus), speech, ways)
    pauses, said = [], 0
    for segment in segments:
        if segment.word is None:
            pauses.append(said)
        else:
            said = segment.word + 1
    starts, ends = np.array([(each.start, each.end) for each in segments]).T
    edges = np.column_stack([starts, (starts + ends) / 2, ends])
    curve = ensure_curves(context, recording_id).curves.values["pitch"]
    pitch = characterise(curve, edges[:, :2].ravel(), edges[:, 1:].ravel(), ["mean"])
    doubt = f"{recording.name} does not sound like the text, so the timing may be wrong."
    return Performance(
        utterance_of(sentences, pauses),
        starts,
        ends,
        pitch.reshape(-1, 2).astype(np.float64),
        [doubt] if fit(segments) < LEAST_FIT else [],
    )

"""Predicted labels of one recording, in the form that a voice is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from caterpillar.errors import InvalidInputError
from caterpillar.formats.labels import Label
from caterpillar.speech.acoustic.features import Floats, speech_frames
from caterpillar.speech.acoustic.forced import align_speaker, force_align
from caterpillar.speech.acoustic.judging import judged
from caterpillar.speech.acoustic.model import PhoneModel
from caterpillar.speech.acoustic.recognition import recognise
from caterpillar.speech.acoustic.segments import Segment
from caterpillar.speech.acoustic.transcripts import fit, words_to_align
from caterpillar.speech.text.records import Sentence
from caterpillar.speech.text.syllables import is_nucleus
from caterpillar.speech.voice.timed import TimedPhone, TimedSpeech


@dataclass(frozen=True)
class Labeller:
    """Speech is mono samples at 16 kHz."""

    model: PhoneModel
    judges: Mapping[int, PhoneModel] | None
    """As `Taught.judges`. None if the model may be of another speaker."""
    least_fit: float

    def align(
        self, speech: Floats, transcript: str, sentences: Sequence[Sentence], key: int
    ) -> TimedSpeech:
        """`sentences` are the transcript as it is read. Raises if the recording does not fit."""
        ways = words_to_align(sentences)
        if self.judges is None:
            segments = align_speaker(self.model, speech, ways)
        else:
            frames = speech_frames(speech)
            found = force_align(self.model, frames, ways)
            segments = judged(self.judges.get(key, self.model), frames, found)
        if (own_fit := fit(segments)) < self.least_fit:
            raise InvalidInputError(
                f"It does not sound like its transcript: the fit is {own_fit:.2f}, and it takes "
                f"{self.least_fit:g}.",
                fix="Correct the transcript, or lower min_fit.",
            )
        words = [word for sentence in sentences for word in sentence.words]
        phones: list[TimedPhone] = []
        labels = []
        for number, group in groupby(segments, lambda each: each.word):
            own = list(group)
            if number is None:
                phones += map(_timed, own)
                continue
            said = words[number].pronunciations[own[0].pronunciation]
            stresses = [s.stress if is_nucleus(p) else None for s in said for p in s.phones]
            phones += map(_timed, own, stresses)
            labels.append(Label(own[0].start, own[-1].end, words[number].text))
        return TimedSpeech(phones, labels, transcript, is_predicted=True)

    def draft(self, speech: Floats) -> TimedSpeech:
        segments = recognise(self.model, speech_frames(speech))
        if all(each.phone == self.model.pause for each in segments):
            raise InvalidInputError("No speech was heard in it.")
        return TimedSpeech([_timed(each) for each in segments], is_predicted=True)


def _timed(segment: Segment, stress: int | None = None) -> TimedPhone:
    return TimedPhone(segment.start, segment.end, segment.phone, segment.confidence, stress)

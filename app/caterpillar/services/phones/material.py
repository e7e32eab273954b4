"""A corpus's speech as a phone model needs it: frames with labels, or frames with words."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Row

from caterpillar.errors import InvalidInputError
from caterpillar.formats.transcripts import read_transcript
from caterpillar.services.context import Context
from caterpillar.services.sidecars import TRANSCRIPT
from caterpillar.speech.acoustic.features import HOP, Floats, read_speech, speech_frames
from caterpillar.speech.acoustic.forced import prepare
from caterpillar.speech.acoustic.segments import Segment
from caterpillar.speech.acoustic.training import Labelled
from caterpillar.speech.acoustic.transcripts import words_to_align
from caterpillar.speech.acoustic.viterbi import Utterance
from caterpillar.speech.phones import SILENCE
from caterpillar.speech.voice.reconciling import Reader
from caterpillar.store import phone_labels, sidecars, sounds, units
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.scope import corpus_scope

USUAL_MINUTES = 60


@dataclass(frozen=True)
class Recording:
    sound: Row[Any]
    labels: Row[Any] | None
    """A row of `read_phones`."""
    transcript: str | None

    @property
    def has_given_labels(self) -> bool:
        return self.labels is not None and not self.labels.is_predicted

    @property
    def segments(self) -> list[Segment]:
        row = self.labels
        return [] if row is None else list(map(Segment, row.phones, row.starts, row.ends))


@dataclass
class Lessons:
    labelled: list[Labelled] = field(default_factory=list)
    transcribed: dict[int, Utterance] = field(default_factory=dict)
    """By the id of the sound."""
    left_out: list[str] = field(default_factory=list)


def corpus_recordings(context: Context, corpus: str) -> list[Recording]:
    """The sounds of a corpus expression that have phones or a transcript."""
    with context.engine.connect() as connection:
        catalogue, scope = load_catalogue(connection), corpus_scope(connection, corpus)
        phones = {r.sound_id: r for r in phone_labels.read_phones(connection, catalogue, scope)}
        files = sounds.get_files(connection, units.read_file_ids(connection, catalogue, scope))
        texts = {id_: sidecars.find_sidecar(connection, id_, TRANSCRIPT) for id_ in files}
    return [
        Recording(files[id_], phones.get(id_), read_transcript(bytes(row.content)) if row else None)
        for id_, row in sorted(texts.items())
        if row or id_ in phones
    ]


def sound_speech(context: Context, sound: Row[Any]) -> Floats:
    return read_speech(context.blobs.local_path(sound.content_hash))


def hear(
    context: Context,
    recordings: Sequence[Recording],
    minutes: float,
    progress: Callable[[float], None],
) -> Iterator[tuple[Recording, Floats]]:
    """With their frames, until there are so many minutes."""
    heard = 0.0
    for done, recording in enumerate(recordings):
        progress(max(done / len(recordings), heard / minutes))
        frames = speech_frames(sound_speech(context, recording.sound))
        yield recording, frames
        if (heard := heard + len(frames) * HOP / 60) >= minutes:
            return


def gather_lessons(
    context: Context,
    recordings: Sequence[Recording],
    read: Reader,
    minutes: float,
    progress: Callable[[float], None],
) -> Lessons:
    """Given labels come first. Predicted ones teach nothing, but their transcripts do."""
    given = [each for each in recordings if each.has_given_labels]
    others = [each for each in recordings if each.transcript and not each.has_given_labels]
    lessons = Lessons()
    for recording, frames in hear(context, given + others, minutes, progress):
        if recording.has_given_labels:
            lessons.labelled.append((frames, recording.segments))
            continue
        try:
            words = words_to_align(read(recording.transcript or ""))
            lessons.transcribed[recording.sound.id] = prepare(frames, words, SILENCE)
        except InvalidInputError as error:
            lessons.left_out.append(f"{recording.sound.name} was left out. {error}")
    return lessons

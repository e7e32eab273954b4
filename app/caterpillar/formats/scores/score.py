"""A score as it is played. Times are seconds, and beats are quarter notes from its start."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.scores.tempo import TempoMap

MOST_NOTES = 200_000
DEFAULT_VELOCITY = 80


@dataclass(frozen=True, slots=True)
class Note:
    start: float
    end: float
    start_beat: float
    end_beat: float
    pitch: int
    """The MIDI number that sounds; for a drum, its key in General MIDI."""
    velocity: int = DEFAULT_VELOCITY
    part: int = 0
    """An index into `Score.parts`."""
    articulations: tuple[str, ...] = ()
    """Names of built-in categories, the most telling first."""
    lyric: str | None = None
    is_grace: bool = False
    """A grace note has a length in seconds, but none in beats."""
    is_drum: bool = False
    pedal_seconds: float = 0.0
    """How long the sustain pedal holds it after `end`."""

    @property
    def end_with_pedal(self) -> float:
        return self.end + self.pedal_seconds


@dataclass(frozen=True)
class Part:
    name: str = ""
    program: int = 0
    """The General MIDI instrument, counted from 0."""
    pedal: tuple[tuple[float, float], ...] = ()
    """When the sustain pedal goes down and up."""


@dataclass(frozen=True)
class Score:
    notes: tuple[Note, ...]
    """In order of start, then pitch."""
    parts: tuple[Part, ...] = (Part(),)
    tempo: TempoMap = field(default_factory=TempoMap)

    @property
    def duration(self) -> float:
        return max((note.end for note in self.notes), default=0.0)


def assemble_score(notes: Iterable[Note], parts: Sequence[Part], tempo: TempoMap) -> Score:
    """Put the notes in order, and let each part's pedal hold them."""
    ordered = sorted(notes, key=lambda note: (note.start, note.pitch, note.part))
    if not ordered:
        raise UnreadableFileError("The score has no notes.")
    struck_again: dict[tuple[int, int], float] = {}
    for index in reversed(range(len(ordered))):
        note = ordered[index]
        pedal = parts[note.part].pedal
        pressed = bisect_left(pedal, (note.end,))
        if pressed and not note.is_drum:
            release = pedal[pressed - 1][1]
            release = min(release, struck_again.get((note.part, note.pitch), release))
            ordered[index] = replace(note, pedal_seconds=max(0.0, release - note.end))
        struck_again[note.part, note.pitch] = note.start
    return Score(tuple(ordered), tuple(parts), tempo)


def pedal_spans(moves: Iterable[tuple[float, bool]], end: float) -> tuple[tuple[float, float], ...]:
    """From pairs of a time and whether the pedal is then down. It is released at `end`."""
    spans, pressed = [], None
    for time, is_down in [*sorted(moves, key=lambda move: move[0]), (end, False)]:
        if is_down and pressed is None:
            pressed = time
        elif not is_down and pressed is not None:
            spans.append((pressed, max(time, pressed)))
            pressed = None
    return tuple(spans)


def check_note_count(count: int) -> None:
    if count > MOST_NOTES:
        raise UnreadableFileError(
            "The score has too many notes.", allowed={"most": MOST_NOTES}, fix="Split it."
        )

"""Scores: MIDI and MusicXML as lists of sounding notes."""

from caterpillar.formats.scores.events import ScoreEvent, score_events
from caterpillar.formats.scores.midi_writer import write_midi
from caterpillar.formats.scores.reader import is_score, read_score
from caterpillar.formats.scores.score import Note, Part, Score
from caterpillar.formats.scores.tempo import TempoMap

__all__ = [
    "Note",
    "Part",
    "Score",
    "ScoreEvent",
    "TempoMap",
    "is_score",
    "read_score",
    "score_events",
    "write_midi",
]

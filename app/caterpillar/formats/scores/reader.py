"""Tells the formats of scores apart by their content."""

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.scores.midi import read_midi
from caterpillar.formats.scores.midi_messages import is_midi
from caterpillar.formats.scores.musicxml import read_musicxml
from caterpillar.formats.scores.musicxml_file import is_archive, is_xml
from caterpillar.formats.scores.score import Score


def is_score(head: bytes) -> bool:
    """Whether a file that begins with these bytes is one for `read_score`."""
    return is_midi(head) or is_archive(head) or is_xml(head)


def read_score(data: bytes) -> Score:
    if not is_score(data):
        raise UnreadableFileError(
            "The file is not a score.",
            allowed=["MIDI", "MusicXML", "compressed MusicXML"],
            fix="Export it as .mid, .musicxml or .mxl.",
        )
    return read_midi(data) if is_midi(data) else read_musicxml(data)

"""Reads labels in any of the formats, which are told apart by their content."""

import io
from statistics import median

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.formats.labels.audacity import is_audacity, read_audacity
from caterpillar.formats.labels.label import Label, checked_label
from caterpillar.formats.labels.phone_lists import is_festival, is_htk, read_festival, read_htk
from caterpillar.formats.labels.table import read_label_table
from caterpillar.formats.labels.textgrid import is_textgrid, read_textgrid
from caterpillar.formats.labels.wav_cues import is_wav, read_wav_cues
from caterpillar.formats.sdif import is_sdif, read_markers
from caterpillar.formats.tables import read_table
from caterpillar.formats.text import decode_text

_ENOUGH_TO_JUDGE = 5


def read_labels(data: bytes, tier: str | None = None) -> list[Label]:
    """At least one label, in order of start, from Audacity, TextGrid, .lab, CSV, SDIF or WAV.

    `tier` chooses among the tiers of a TextGrid. The other formats have none, and ignore it.
    """
    if not (labels := _read(data, tier)):
        raise UnreadableFileError("The file holds no labels.")
    return sorted(labels, key=lambda label: (label.start, label.end))


def _read(data: bytes, tier: str | None) -> list[Label]:
    if is_wav(data):
        return read_wav_cues(io.BytesIO(data))
    if is_sdif(data):
        markers = enumerate(read_markers(data), 1)
        return [checked_label(*marker, f"Marker {number}") for number, marker in markers]
    if data.startswith(b"ooBinaryFile"):
        raise UnreadableFileError(
            "The file is in Praat's binary form.", fix="Save it from Praat as a text file."
        )
    text = decode_text(data)
    if is_textgrid(text):
        return read_textgrid(text, tier)
    if not text.strip():
        return []
    if is_festival(text):
        return read_festival(text)
    if is_htk(text):
        return read_htk(text)
    if is_audacity(text):
        return _unless_curve(read_audacity(text))
    try:
        table = read_table(data)
        labels = read_label_table(table)
    except InvalidInputError as error:
        raise UnreadableFileError(
            error.detail, received=error.received, allowed=error.allowed, fix=error.fix
        ) from None
    return labels if table.header else _unless_curve(labels)


def _unless_curve(labels: list[Label]) -> list[Label]:
    """Times with frequencies beside them look like labels that nearly all last beyond the last."""
    last_start = max((label.start for label in labels), default=0)
    if len(labels) >= _ENOUGH_TO_JUDGE and median(label.end for label in labels) > last_start:
        raise UnreadableFileError(
            "The second column does not look like end times: most labels would outlast the rest.",
            fix="Name the columns in a first row: start, end, label.",
        )
    return labels

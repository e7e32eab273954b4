"""Writes labels in the formats that `read_labels` reads back."""

from collections.abc import Sequence
from typing import Literal

from caterpillar.formats.labels.audacity import write_audacity
from caterpillar.formats.labels.label import Label
from caterpillar.formats.sdif import Marker, write_markers
from caterpillar.formats.tables import write_csv

LabelFormat = Literal["audacity", "csv", "sdif"]


def write_labels(labels: Sequence[Label], label_format: LabelFormat) -> bytes:
    if label_format == "csv":
        return write_csv(("start", "end", "label"), ((x.start, x.end, x.text) for x in labels))
    if label_format == "sdif":
        return write_markers([Marker(x.start, x.end, x.text or None) for x in labels])
    return write_audacity(labels)

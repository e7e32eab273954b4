"""SDIF, the Sound Description Interchange Format: time-stamped frames of typed matrices."""

from caterpillar.formats.sdif.document import Document, Frame, Matrix
from caterpillar.formats.sdif.markers import Marker, marker_frames, read_markers, write_markers
from caterpillar.formats.sdif.reader import is_sdif, read_sdif
from caterpillar.formats.sdif.writer import write_sdif

__all__ = [
    "Document",
    "Frame",
    "Marker",
    "Matrix",
    "is_sdif",
    "marker_frames",
    "read_markers",
    "read_sdif",
    "write_markers",
    "write_sdif",
]

"""Label files: Audacity, Praat TextGrid, CSV, SDIF markers and WAV cue points."""

from caterpillar.formats.labels.audacity import write_audacity
from caterpillar.formats.labels.label import Label
from caterpillar.formats.labels.reader import read_labels
from caterpillar.formats.labels.wav_cues import read_wav_cues
from caterpillar.formats.labels.writer import LabelFormat, write_labels

__all__ = ["Label", "LabelFormat", "read_labels", "read_wav_cues", "write_audacity", "write_labels"]

"""Phones where labels say. The package `speech.voice` makes the units."""

from caterpillar.analysis.segmentation.mode import Mode
from caterpillar.analysis.segmentation.unit_types import PHONE

ALPHABETS = ("arpabet", "ipa", "x-sampa")

SPEECH: Mode = Mode(
    name="speech",
    description="Phones, semiphones and diphones by the sound's phone labels, under syllables, "
    "words and sentences.",
    version=1,
    unit_type=PHONE,
    cut=None,
    sidecar="labels",
    options=("tier", "alphabet"),
)

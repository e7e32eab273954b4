"""Phones where labels say. The package `speech.voice` makes the units."""

from caterpillar.analysis.segmentation.mode import Mode
from caterpillar.analysis.segmentation.unit_types import PHONE
from caterpillar.errors import InvalidInputError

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

PREDICTED: Mode = Mode(
    name="predicted",
    description="The units of `speech`, where a phone model has placed the phones.",
    version=1,
    unit_type=PHONE,
    cut=None,
    sidecar="transcript",
    options=(),
)


class AwaitsPhonesError(InvalidInputError):
    """Phones are predicted for a whole corpus at once, since the model may learn from all of it."""

    def __init__(self) -> None:
        super().__init__(
            "No phone model has labelled the sound yet.",
            fix="Add it to a corpus, and use: caterpillar phones label --corpus NAME.",
        )

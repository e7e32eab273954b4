"""Notes where a score is played. The package `alignment` finds them."""

from caterpillar.alignment.methods import DEFAULT_MIN_FIT
from caterpillar.analysis.segmentation.mode import Mode, Parameter
from caterpillar.analysis.segmentation.unit_types import NOTE
from caterpillar.errors import InvalidInputError

SCORE: Mode = Mode(
    name="score",
    description="A note for each note of the sound's score that is played, with its parts.",
    version=1,
    unit_type=NOTE,
    cut=None,
    sidecar="score",
    has_parts=True,
    parameters=(
        Parameter("min_fit", "Below it, the score is another piece's.", DEFAULT_MIN_FIT, 0, 1, ""),
    ),
    options=("method", "parts"),
)


def missing_score() -> InvalidInputError:
    return InvalidInputError(
        "There is no score to cut by.",
        fix="Add the sound with a MIDI or MusicXML file of the same name, or choose another mode.",
    )

"""The ways to align, by name. Each is loaded when it is first used."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Protocol

from caterpillar.errors import InvalidInputError, did_you_mean

if TYPE_CHECKING:
    from collections.abc import Sequence

    from caterpillar.alignment.bands import Recording
    from caterpillar.alignment.result import EventTimes
    from caterpillar.formats.scores import Score, ScoreEvent

DEFAULT_METHOD = "dtw"
DEFAULT_MIN_FIT = 0.55
"""An alignment that fits less well is taken for one with the score of another piece."""
METHODS = {
    "dtw": "caterpillar.alignment.dtw.method:locate_events",
    "hmm": "caterpillar.alignment.hmm.method:locate_events",
}


class Method(Protocol):
    def __call__(
        self, recording: "Recording", score: "Score", events: "Sequence[ScoreEvent]"
    ) -> "EventTimes": ...


def checked_method(name: str) -> str:
    if name not in METHODS:
        raise InvalidInputError(
            f"'{name}' is not a method of alignment.",
            received=name,
            allowed=list(METHODS),
            fix=did_you_mean(name, METHODS),
        )
    return name


def load_method(name: str) -> Method:
    method: Method = resolve_name(METHODS[checked_method(name)])
    return method

"""Names of notes, in which C4 is middle C."""

import re

STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_ACCIDENTALS = {"#": 1, "♯": 1, "b": -1, "♭": -1}
_NAME = re.compile(r"([A-Ga-g])([#♯]{0,2}|[b♭]{1,2})(-1|[0-9])")
_SPELLINGS = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")


def note_name(number: int) -> str:
    return f"{_SPELLINGS[number % 12]}{number // 12 - 1}"


def note_number(name: str) -> int | None:
    """The MIDI number of a name such as C#4 or Bb3; None for any other text."""
    if (match := _NAME.fullmatch(name.strip())) is None:
        return None
    step, accidentals, octave = match.groups()
    return 12 * (int(octave) + 1) + STEPS[step.upper()] + sum(_ACCIDENTALS[a] for a in accidentals)

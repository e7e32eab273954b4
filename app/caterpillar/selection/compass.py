"""Warnings of notes that lie beyond the pitches of a corpus."""

from collections.abc import Sequence

from caterpillar.formats.note_names import note_name
from caterpillar.selection.choices import Choice

_OUT_OF_TUNE = 0.5  # Semitones.
_MOST_NAMED = 6


def compass_warnings(choices: Sequence[Choice], most_semitones: float) -> list[str]:
    """`most_semitones` is the greatest transposition that is not worth a warning."""
    far, missed = [], []
    for choice in sorted(choices, key=lambda choice: choice.start):
        pitches = choice.values.get("main_pitch", {})
        wanted, played = pitches.get("target"), pitches.get("unit")
        if wanted is None or choice.half == "closing":
            continue
        if played is None or abs(played - wanted) > _OUT_OF_TUNE:
            missed.append((choice, wanted))
        elif abs(choice.semitones) > most_semitones:
            far.append((choice, wanted))
    warnings = []
    if far:
        most = max(abs(choice.semitones) for choice, _ in far)
        warnings.append(
            f"The corpus has nothing near the pitch of {_listed(far)}."
            f" Units are transposed by up to {most:.0f} semitones, which changes their timbre."
        )
    if missed:
        warnings.append(
            f"No unit reaches the pitch of {_listed(missed)}. The nearest plays instead."
            " Add pitched sounds, or raise transform.max_transposition."
        )
    return warnings


def _listed(notes: Sequence[tuple[Choice, float]]) -> str:
    names = [note_name(pitch) for pitch in sorted({round(pitch) for _, pitch in notes})]
    named = ", ".join(names) if len(names) <= _MOST_NAMED else f"{names[0]} to {names[-1]}"
    count = "1 note" if len(notes) == 1 else f"{len(notes)} notes"
    return f"{count} ({named}; first at {notes[0][0].start:.2f} s)"

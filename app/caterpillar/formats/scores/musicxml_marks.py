"""What the signs of MusicXML mean for playing: articulation, dynamics, tempo, pedal and lyrics."""

import re
from xml.etree.ElementTree import Element

from caterpillar.formats.scores.musicxml_file import number

# The most telling first.
_ARTICULATIONS = {
    "snap-pizzicato": "pizzicato", "harmonic": "flageolet", "stopped": "muted",
    "trill-mark": "trill", "tremolo": "tremolo", "mordent": "mordent",
    "inverted-mordent": "mordent", "glissando": "glissando", "slide": "portamento",
    "spiccato": "spiccato", "staccatissimo": "staccatissimo", "detached-legato": "portato",
    "staccato": "staccato", "sf": "sforzando", "sfz": "sforzando", "sffz": "sforzando",
    "fz": "sforzando", "strong-accent": "marcato", "accent": "accent", "tenuto": "tenuto",
}  # fmt: skip
_VELOCITIES = {
    "pppp": 10, "ppp": 16, "pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 126,
    "ffff": 127,
}  # fmt: skip
_FORTE_VELOCITY = 90
_NOTE_TYPES = [
    "maxima",
    "long",
    "breve",
    "whole",
    "half",
    "quarter",
    "eighth",
    "16th",
    "32nd",
    "64th",
]
_PEDAL_MOVES = {"start": [True], "stop": [False], "change": [False, True]}
_TEMPO_RANGE = (4, 10_000)


def articulations(*signs: Element) -> list[str]:
    """Names of built-in categories, from a note's notations or from a direction."""
    tags = {item.tag for sign in signs for item in sign.iter() if item.get("type") != "stop"}
    return list(dict.fromkeys(name for tag, name in _ARTICULATIONS.items() if tag in tags))


def plucking(direction: Element) -> bool | None:
    """True from a pizzicato on, False from an arco on, and otherwise None."""
    for sound in direction.iter("sound"):
        if sound.get("pizzicato"):
            return sound.get("pizzicato") == "yes"
    words = " ".join(item.text or "" for item in direction.iter("words")).lower()
    found = re.search(r"\b(pizz|arco\b)", words)
    return found[1] == "pizz" if found else None


def velocity(element: Element) -> int | None:
    """What a direction, or a sign among a note's notations, sets from there on."""
    for sound in element.iter("sound"):
        if sound.get("dynamics"):
            return percent_velocity(sound.get("dynamics"))
    signs = (sign.tag for dynamics in element.iter("dynamics") for sign in dynamics)
    return next((_VELOCITIES[sign] for sign in signs if sign in _VELOCITIES), None)


def percent_velocity(percent_of_forte: str | None) -> int:
    return min(127, max(1, round(number(percent_of_forte) * _FORTE_VELOCITY / 100)))


def beat_seconds(direction: Element) -> float | None:
    """The length of a quarter note, if the direction sets a tempo."""
    tempos = [number(sound.get("tempo")) for sound in direction.iter("sound")]
    for mark in direction.iter("metronome"):
        unit = (mark.findtext("beat-unit") or "").strip()
        count = re.search(r"[0-9]+(\.[0-9]+)?", mark.findtext("per-minute") or "")
        if count and unit in _NOTE_TYPES:
            dots = 2 - 0.5 ** len(mark.findall("beat-unit-dot"))
            tempos.append(float(count[0]) * dots * 32 / 2 ** _NOTE_TYPES.index(unit))
    return next((60 / item for item in tempos if _TEMPO_RANGE[0] <= item <= _TEMPO_RANGE[1]), None)


def pedal_moves(direction: Element) -> list[bool]:
    """Whether the sustain pedal is down, after each move."""
    for pedal in direction.iter("pedal"):
        return _PEDAL_MOVES.get(pedal.get("type", ""), [])
    settings = (sound.get("damper-pedal") for sound in direction.iter("sound"))
    return [setting not in ("no", "0") for setting in settings if setting]


def verses(note: Element) -> dict[int, str]:
    """A note's syllables by verse, counted from 1."""
    found: dict[int, str] = {}
    for place, lyric in enumerate(note.findall("lyric"), 1):
        numbered = re.search(r"[0-9]{1,3}$", lyric.get("number", ""))
        if text := " ".join((item.text or "").strip() for item in lyric.findall("text")).strip():
            found.setdefault(int(numbered[0]) if numbered else place, text)
    return found

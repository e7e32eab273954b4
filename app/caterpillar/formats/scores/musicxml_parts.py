"""One part of a MusicXML score as written, measure by measure. Places are beats in the measure."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from caterpillar.errors import UnreadableFileError, concerning
from caterpillar.formats.note_names import STEPS
from caterpillar.formats.scores import musicxml_marks as marks
from caterpillar.formats.scores.musicxml_file import number
from caterpillar.formats.scores.score import DEFAULT_VELOCITY

_SNARE = 38


@dataclass
class WrittenNote:
    place: float
    length: float
    pitch: int
    voice: str
    velocity: int | None
    articulations: list[str]
    verses: dict[int, str]
    ties: set[str | None]
    is_drum: bool
    grace_order: int | None
    """For a grace note, how many come before it in its run."""


@dataclass
class Measure:
    notes: list[WrittenNote] = field(default_factory=list)
    length: float = 0.0
    """As far as its notes and rests reach."""
    nominal_length: float = 4.0
    tempos: list[tuple[float, float]] = field(default_factory=list)
    pedal: list[tuple[float, bool]] = field(default_factory=list)


def read_part(measures: Sequence[Element], drum_keys: dict[str | None, int]) -> list[Measure]:
    """`drum_keys` are MIDI numbers by the id of an unpitched instrument."""
    reader = _PartReader(drum_keys)
    for index, element in enumerate(measures):
        with concerning(f"Measure {element.get('number', str(index + 1))[:20]}"):
            reader.read_measure(element)
    reader.apply_dynamics()
    return reader.measures


class _PartReader:
    def __init__(self, drum_keys: dict[str | None, int]) -> None:
        self.measures: list[Measure] = []
        self._drum_keys = drum_keys
        self._divisions = 1.0
        self._nominal_length = 4.0
        self._transposition = 0.0
        self._is_plucked = False
        self._place = self._chord_place = 0.0
        self._grace_count = 0
        self._slurs: dict[str, str] = {}
        self._chord_signs: list[str] = []
        self._waiting_signs: list[str] = []
        self._dynamics: dict[tuple[int, float], int] = {(-1, 0.0): DEFAULT_VELOCITY}

    def read_measure(self, element: Element) -> None:
        measure = Measure()
        self.measures.append(measure)
        self._place = self._chord_place = 0.0
        self._grace_count = 0
        for item in element:
            if item.tag == "attributes":
                self._read_attributes(item)
            elif item.tag in ("direction", "sound"):
                self._read_direction(item, measure)
            elif item.tag == "note":
                self._read_note(item, measure)
            elif item.tag in ("backup", "forward"):
                step = self._length(item) * (1 if item.tag == "forward" else -1)
                self._place, self._grace_count = max(0.0, self._place + step), 0
            measure.length = max(measure.length, self._place)
        measure.nominal_length = self._nominal_length

    def apply_dynamics(self) -> None:
        """Done last, since a sign in one voice also holds for voices written before it."""
        places = sorted(self._dynamics)
        for index, measure in enumerate(self.measures):
            for note in measure.notes:
                last = places[bisect_right(places, (index, note.place + 1e-6)) - 1]
                note.velocity = note.velocity or self._dynamics[last]

    def _length(self, element: Element) -> float:
        return max(0.0, number(element.findtext("duration"))) / self._divisions

    def _read_attributes(self, element: Element) -> None:
        self._divisions = number(element.findtext("divisions"), self._divisions)
        if self._divisions < 1e-3:
            raise UnreadableFileError("<divisions> must be above 0.")
        if (beat_type := number(element.findtext("time/beat-type"))) >= 1:
            count = sum(map(number, element.findtext("time/beats", "").split("+")))
            self._nominal_length = max(0.0, 4 * count / beat_type)
        if (transpose := element.find("transpose")) is not None:
            octaves = number(transpose.findtext("octave-change"))
            self._transposition = number(transpose.findtext("chromatic")) + 12 * octaves

    def _read_direction(self, element: Element, measure: Measure) -> None:
        # An offset only moves the printed sign, unless it says otherwise.
        offset = number(element.findtext("offset[@sound='yes']")) / self._divisions
        place = max(0.0, self._place + offset)
        signs = marks.articulations(*element.iter("dynamics"))
        self._waiting_signs += signs
        # The loudness of a sforzando must not stay for the notes after it.
        if not signs and (velocity := marks.velocity(element)):
            self._dynamics[len(self.measures) - 1, place] = velocity
        if beat_seconds := marks.beat_seconds(element):
            measure.tempos.append((place, beat_seconds))
        if (is_plucked := marks.plucking(element)) is not None:
            self._is_plucked = is_plucked
        measure.pedal += [(place, is_down) for is_down in marks.pedal_moves(element)]

    def _read_note(self, element: Element, measure: Measure) -> None:
        is_grace = element.find("grace") is not None
        length = 0.0 if is_grace else self._length(element)
        voice = element.findtext("voice", "1").strip()
        if element.find("chord") is None:
            self._chord_place, self._place = self._place, self._place + length
            self._grace_count = self._grace_count + 1 if is_grace else 0
            self._chord_signs, self._waiting_signs = self._waiting_signs, []
        # Programs write a chord's signs on its first note only.
        signs = marks.articulations(*element.findall("notations")) + self._chord_signs
        if self._is_slurred(element, voice) and "legato" not in signs:
            signs.append("legato")
        self._chord_signs = signs
        if velocity := marks.velocity(element):
            self._dynamics[len(self.measures) - 1, self._chord_place] = velocity
        if (pitch := self._pitch(element)) is None or element.find("cue") is not None:
            return
        plucked = ["pizzicato"] * (self._is_plucked or element.get("pizzicato") == "yes")
        own_dynamics = element.get("dynamics")
        measure.notes.append(
            WrittenNote(
                self._chord_place,
                length,
                pitch,
                voice,
                marks.percent_velocity(own_dynamics) if own_dynamics else None,
                list(dict.fromkeys(plucked + ["grace note"] * is_grace + signs)),
                marks.verses(element),
                {tie.get("type") for tag in ("tie", "tied") for tie in element.iter(tag)},
                element.find("unpitched") is not None,
                max(0, self._grace_count - 1) if is_grace else None,
            )
        )

    def _is_slurred(self, element: Element, voice: str) -> bool:
        was_slurred = voice in self._slurs.values()
        for slur in sorted(element.iter("slur"), key=lambda slur: slur.get("type") == "start"):
            if slur.get("type") == "start":
                self._slurs[slur.get("number", "1")[:2]] = voice
            elif slur.get("type") == "stop":
                self._slurs.pop(slur.get("number", "1")[:2], None)
        return was_slurred or voice in self._slurs.values()

    def _pitch(self, note: Element) -> int | None:
        if note.find("unpitched") is not None:
            instrument = note.find("instrument")
            usual = next(iter(self._drum_keys.values()), _SNARE)
            return usual if instrument is None else self._drum_keys.get(instrument.get("id"), usual)
        if (pitch := note.find("pitch")) is None:
            return None
        step = pitch.findtext("step", "").strip().upper()
        if step not in STEPS:
            raise UnreadableFileError(f"'{step[:20]}' is not a step from A to G.")
        written = 12 * (number(pitch.findtext("octave"), 4) + 1) + STEPS[step]
        sounding = round(written + number(pitch.findtext("alter")) + self._transposition)
        if not 0 <= sounding <= 127:
            raise UnreadableFileError(f"The pitch {sounding} is not a MIDI note from 0 to 127.")
        return sounding

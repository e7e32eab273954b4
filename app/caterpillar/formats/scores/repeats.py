"""The order in which the measures of a MusicXML score are played."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from xml.etree.ElementTree import Element

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.scores.musicxml_file import number

MOST_MEASURES = 100_000
_JUMP_SIGNS = ("segno", "coda", "dacapo", "dalsegno", "tocoda", "fine")


@dataclass
class _Signs:
    opens_repeat: bool = False
    times: int = 0
    """How often the passage that ends here is played; 0 if none does."""
    endings: frozenset[int] = frozenset()
    """The passes on which it is played, if it lies under a bracket."""
    last_pass: int = 0
    jumps: dict[str, str] = field(default_factory=dict)


def playing_order(parts: Sequence[Sequence[Element]]) -> list[int]:
    """Indices of measures. After a da capo or dal segno, repeats are not taken again."""
    measures = _read_signs(parts)
    places = {jump: index for index, item in enumerate(measures) for jump in item.jumps.items()}
    order: list[int] = []
    jumped_from: set[int] = set()
    index = start = 0
    current_pass, repeats_from = 1, 0
    for _ in range(MOST_MEASURES):
        if index >= len(measures):
            return order
        signs = measures[index]
        follows_bracket = index > 0 and measures[index - 1].endings and not signs.endings
        if index != start and (signs.opens_repeat or follows_bracket):
            start, current_pass = index, 1
        is_reprise = index < repeats_from
        if signs.endings and (signs.last_pass if is_reprise else current_pass) not in signs.endings:
            index += 1
            continue
        order.append(index)
        if is_reprise and "fine" in signs.jumps:
            return order
        if signs.times and not is_reprise:
            if current_pass < max(signs.times, signs.last_pass):
                index, current_pass = start, current_pass + 1
                continue
            start, current_pass = index + 1, 1
        coda = places.get(("coda", signs.jumps.get("tocoda", "")), -1)
        back = 0 if signs.jumps.get("dacapo") == "yes" else None
        back = places.get(("segno", signs.jumps.get("dalsegno", "")), back)
        if is_reprise and coda > index:
            index = start = coda
            current_pass = 1
        elif back is not None and index not in jumped_from:
            jumped_from.add(index)
            repeats_from, index = index + 1, back
        else:
            index += 1
    raise UnreadableFileError(
        f"With its repeats, the score has more than {MOST_MEASURES} measures.",
        fix="Check how often its repeats are played.",
    )


def _read_signs(parts: Sequence[Sequence[Element]]) -> list[_Signs]:
    """A sign in any part holds for all."""
    measures = [_Signs() for _ in range(max(map(len, parts), default=0))]
    for part in parts:
        bracket: frozenset[int] = frozenset()
        for element, signs in zip(part, measures, strict=False):
            endings = element.findall("barline/ending")
            for ending in endings:
                if ending.get("type") == "start":
                    bracket = frozenset(
                        map(int, re.findall(r"[0-9]{1,3}", ending.get("number", "")))
                    )
            signs.endings = signs.endings or bracket
            for repeat in element.findall("barline/repeat"):
                if repeat.get("direction") == "forward":
                    signs.opens_repeat = True
                else:
                    signs.times = max(1, round(number(repeat.get("times"), 2)))
            if signs.times or any(ending.get("type") != "start" for ending in endings):
                bracket = frozenset()
            for sound in element.iter("sound"):
                signs.jumps |= {key: sound.attrib[key] for key in _JUMP_SIGNS if sound.get(key)}
    for _, run in groupby(measures, key=lambda signs: bool(signs.endings)):
        group = list(run)
        last_pass = max(max(signs.endings, default=0) for signs in group)
        for signs in group:
            signs.last_pass = last_pass
    return measures

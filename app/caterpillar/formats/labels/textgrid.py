"""Praat's TextGrid, in its long and short text forms."""

import re
from typing import Any

from praatio.utilities.errors import PraatioException
from praatio.utilities.textgrid_io import parseTextgridStr

from caterpillar.errors import InvalidInputError, UnreadableFileError, did_you_mean
from caterpillar.formats.labels.label import Label, checked_label

_LONG_TIME = re.compile(r"^([ \t]*)(xmin|xmax|number|time) ?= ?([-+]?[\d.]+(?:e[-+]?\d+)?)", re.M)
_TIER_SIZE = re.compile(
    r"^[ \t]*(?:intervals|points): size ?= ?(\d{1,9})"
    r'|^"(?:Interval|Text)Tier"\s*\n(?:.*\n){3}(\d{1,9})',
    re.M,
)


def is_textgrid(text: str) -> bool:
    return "ooTextFile" in text[:200] and "TextGrid" in text[:200]


def read_textgrid(text: str, tier: str | None = None) -> list[Label]:
    """The intervals that have a text, or the points, of one tier.

    `tier` is a name in any case, or a number from 1. By default it is the first tier with labelled
    intervals, or else the first with points.
    """
    tiers = _parse(text)
    if tier is not None:
        return _labels(tiers[_tier_index([each["name"] for each in tiers], tier)])
    intervals_first = sorted(tiers, key=lambda each: each["class"] != "IntervalTier")
    return next(filter(None, map(_labels, intervals_first)), [])


def tier_names(text: str) -> list[str]:
    return [tier["name"] for tier in _parse(text)]


def _parse(text: str) -> list[dict[str, Any]]:
    # praatio needs a last line break, and in the long form drops signs and refuses exponents.
    text = re.sub(r"\r\n?", "\n", text).lstrip() + "\n"
    try:
        tiers: list[dict[str, Any]] = parseTextgridStr(_LONG_TIME.sub(_plain, text), True)["tiers"]
        for tier in tiers:
            tier["entries"] = [(*map(float, entry[:-1]), entry[-1]) for entry in tier["entries"]]
    except (PraatioException, ValueError, IndexError, OverflowError):
        raise _damaged() from None
    # It also stops without a word where a file is cut short.
    sizes = [int(long or short) for long, short in _TIER_SIZE.findall(text)]
    if any(len(tier["entries"]) < size for tier, size in zip(tiers, sizes, strict=False)):
        raise _damaged()
    return tiers


def _plain(time: re.Match[str]) -> str:
    key = "number" if time[2] == "time" else time[2]
    return f"{time[1]}{key} = {max(0.0, float(time[3])):.17f}"


def _damaged() -> UnreadableFileError:
    return UnreadableFileError(
        "The TextGrid is damaged or cut short.", fix="Save it from Praat again, as a text file."
    )


def _tier_index(names: list[str], wanted: str) -> int:
    folded = [name.casefold() for name in names]
    if wanted.casefold() in folded:
        return folded.index(wanted.casefold())
    if wanted in map(str, range(1, len(names) + 1)):
        return int(wanted) - 1
    raise InvalidInputError(
        f"The TextGrid has no tier '{wanted}'.",
        received=wanted,
        allowed=names,
        fix=did_you_mean(wanted, names) or f"Its tiers are: {', '.join(names)}.",
    )


def _labels(tier: dict[str, Any]) -> list[Label]:
    return [
        checked_label(times[0], times[-1], text, f"Entry {number} of tier '{tier['name']}'")
        for number, (*times, text) in enumerate(tier["entries"], 1)
        if text or len(times) == 1
    ]

"""Places a session's units on its clock, and makes their sound if that is asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import Row

from caterpillar.audio.page_cache import PageCache
from caterpillar.audio.types import Samples
from caterpillar.errors import CaterpillarError
from caterpillar.selection.live.limits import LONGEST_UNIT_SECONDS
from caterpillar.selection.live.search import Pause, Pick
from caterpillar.services.context import Context
from caterpillar.services.playable import playable_path
from caterpillar.synthesis.live_mixer import LiveMixer
from caterpillar.synthesis.parts import Part
from caterpillar.synthesis.placement import Placement, Source
from caterpillar.synthesis.timing import place

CACHE_BYTES = 256 << 20

# Pages are known by content hash, so all the sessions of a process can share them.
_pages = PageCache(CACHE_BYTES)


@dataclass(frozen=True)
class Played:
    pick: Pick
    sound: str
    placement: Placement
    end: float
    """When the next unit starts."""


@dataclass(frozen=True)
class Rested:
    pause: Pause
    start: float
    end: float


Event = Played | Rested | Samples | CaterpillarError


class Player:
    def __init__(self, context: Context, mixer: LiveMixer | None) -> None:
        self._context, self.mixer = context, mixer
        self.now = 0.0
        """Seconds of the result that have been given."""

    def play(self, pick: Pick, sound: Row[Any]) -> Played:
        """Raises, and changes nothing, if the sound is needed and cannot be read."""
        offer, seconds, transform = pick.offer, pick.wish.seconds, pick.wish.cost.transform
        # The file is looked for only when a page is not in the cache.
        name = Path(sound.content_hash)
        part = Part(
            Source(name, round(sound.sample_rate), sound.channels, sound.duration),
            offer.source_start,
            offer.source_end,
            level=0.0,
            has_clean_edges=offer.type != "grain",
            layer=0,
            start=self.now,
            end=self.now + (seconds or 0),
            target_level=None,
            semitones=pick.semitones,
        )
        if seconds is None:
            transform = transform.model_copy(update={"duration": "natural"})
        unit = place([part], transform)[0]
        duration = min(unit.duration, LONGEST_UNIT_SECONDS)
        unit = replace(unit, duration=duration, gain_db=pick.gain_db)
        if self.mixer:
            read = partial(_pages.read, sound.content_hash, lambda: self._seekable(sound))
            self.mixer.start(unit, transform, read, pick.wish.heard)
        self.now = unit.end if transform.duration == "natural" else part.end
        return Played(pick, sound.name, unit, self.now)

    def rest(self, pause: Pause, usual_seconds: float) -> Rested:
        start, self.now = self.now, self.now + (pause.wish.seconds or usual_seconds)
        return Rested(pause, start, self.now)

    def sound(self) -> Iterator[Samples]:
        """The stream up to now."""
        if self.mixer:
            yield self.mixer.mix_until(self.now)

    def ring_out(self) -> Iterator[Samples]:
        if self.mixer and self.mixer.silent_from > self.now + 0.5 / self.mixer.sample_rate:
            self.now = self.mixer.silent_from
            yield from self.sound()

    def _seekable(self, sound: Row[Any]) -> Path:
        """A compressed file would be decoded from its start for every page."""
        if sound.sample_type in ("integer", "float") and sound.format in ("wav", "aiff", "flac"):
            return self._context.blobs.local_path(sound.content_hash)
        return playable_path(self._context, sound, "wav")

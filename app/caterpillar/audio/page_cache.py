"""Decoded audio, kept in pages for players that jump about."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from caterpillar.audio.decode import read_spans
from caterpillar.audio.types import Samples

# Short enough that a miss costs little more than opening the file.
PAGE_FRAMES = 8192


class PageCache:
    """Holds at most `most_bytes`, and drops the pages used longest ago. Threads may share it."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes, self.held_bytes = most_bytes, 0
        self._pages: OrderedDict[tuple[str, int], Samples] = OrderedDict()
        self._lock = threading.Lock()

    def read(self, name: str, locate: Callable[[], Path], first: int, last: int) -> Samples:
        """A copy of the frames [first, last), with zeros outside the sound.

        `name` stands for the sound's content. `locate` gives its file, and is called on a miss.
        """
        numbers = range(first // PAGE_FRAMES, (last - 1) // PAGE_FRAMES + 1)
        with self._lock:
            pages = {n: self._pages[name, n] for n in numbers if (name, n) in self._pages}
        if missing := [number for number in numbers if number not in pages]:
            spans = [(number * PAGE_FRAMES, (number + 1) * PAGE_FRAMES) for number in missing]
            pages |= dict(zip(missing, read_spans(locate(), spans), strict=True))
        with self._lock:
            for number, page in pages.items():
                self.held_bytes += 0 if (name, number) in self._pages else page.nbytes
                self._pages[name, number] = page
                self._pages.move_to_end((name, number))
            while self.held_bytes > self._most_bytes:
                self.held_bytes -= self._pages.popitem(last=False)[1].nbytes
        joined = np.concatenate([pages[number] for number in numbers])
        return joined[first - numbers[0] * PAGE_FRAMES :][: last - first]

"""Carries messages between a UDP socket and a live session."""

import socket
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from caterpillar.cli.client import Client, Json, ProblemError
from caterpillar.cli.console import progress, warn
from caterpillar.cli.conversation import Conversation
from caterpillar.cli.osc_messages import (
    PREFIX,
    Reply,
    read_packet,
    to_replies,
    to_request,
    write_packet,
)
from caterpillar.errors import CaterpillarError

# Pd reads at most 4,096 bytes of a datagram.
BLOB_BYTES = 2048
_LONGEST_TEXT = 500
_LARGEST_DATAGRAM = 65_535
_POLL_SECONDS = 0.2
# A receiver's buffer holds about a hundred datagrams, so a long burst pauses for it to drain.
_BURST, _BURST_PAUSE = 16, 0.002


class SoundFolder:
    """A corpus's sounds as WAV files, named by content, so that a later run finds them."""

    def __init__(self, client: Client, folder: Path) -> None:
        self._client, self._folder = client, folder
        self.replies: list[Reply] = []
        self._files: dict[int, tuple[str, int]] = {}

    def fetch(self, corpus: str) -> None:
        sounds, self.replies = list(self._client.items("/v1/sounds", corpus=corpus)), []
        sounds = [sound for sound in sounds if sound["sample_rate"]]
        with progress("Fetching the sounds") as advance:
            for number, sound in enumerate(sounds):
                advance(number / len(sounds), sound["name"])
                path = self._folder / f"{sound['content_hash'][:16]}.wav"
                try:
                    if not path.exists():
                        self._client.download(f"/v1/sounds/{sound['id']}/audio", path)
                except ProblemError as error:
                    self.replies.append(("error", [f"{sound['name']}: {error}"[:_LONGEST_TEXT]]))
                else:
                    facts = sound["id"], str(path), sound["sample_rate"], sound["channels"]
                    self.replies.append(("sound", facts))
                    self._files[sound["id"]] = str(path), sound["sample_rate"]

    def playing(self, unit: Json) -> Iterator[Reply]:
        """All that a file player needs, with nothing to look up or convert."""
        if unit["sound_id"] in self._files:
            path, rate = self._files[unit["sound_id"]]
            first, seconds = round(unit["source_start"] * rate), unit["duration"]
            amplitude, speed = 10 ** (unit["gain_db"] / 20), 2 ** (unit["transposition"] / 12)
            yield "play", [path, first, seconds, amplitude, speed]


class Bridge:
    """Replies go to whoever sent last: to `reply_port`, or else to the port that it sent from."""

    def __init__(
        self,
        conversation: Conversation,
        udp: socket.socket,
        reply_port: int | None,
        folder: SoundFolder | None,
    ) -> None:
        self._conversation, self._udp = conversation, udp
        self._reply_port, self._folder = reply_port, folder
        self._peer: tuple[Any, ...] | None = None
        self._ready: Json = {}
        self._blobs, self._last_warning = 0, ""
        self._wants_status = threading.Event()

    def take_ready(self, ready: Json) -> bool:
        """Gives whether the units are others than before."""
        is_new = _pool_of(ready) != (self._ready and _pool_of(self._ready))
        self._ready = ready
        if is_new and self._folder:
            self._folder.fetch(ready["recipe"]["corpus"])
        return is_new

    def run(self) -> None:
        """Until the server goes away, which raises."""
        over = threading.Event()
        listener = threading.Thread(target=self._listen, args=(over,), daemon=True)
        listener.start()
        try:
            while True:
                try:
                    self._reply(self._replies(self._conversation.receive_any()))
                except ProblemError as error:
                    self._complain(error)
        except CaterpillarError as error:
            self._reply([("error", [str(error)[:_LONGEST_TEXT]])])
            raise
        finally:
            over.set()
            listener.join(2 * _POLL_SECONDS)

    def _listen(self, over: threading.Event) -> None:
        self._udp.settimeout(_POLL_SECONDS)
        while not over.is_set():
            try:
                datagram, (host, port, *rest) = self._udp.recvfrom(_LARGEST_DATAGRAM)
                self._peer = (host, self._reply_port or port, *rest)
                for address, arguments in read_packet(datagram):
                    if address == f"{PREFIX}status":
                        self._wants_status.set()
                    self._conversation.send(to_request(address, arguments))
            except TimeoutError:
                continue
            except CaterpillarError as error:
                self._complain(error)

    def _replies(self, answer: Json | bytes) -> Iterator[Reply]:
        if isinstance(answer, bytes):
            for first in range(0, len(answer), BLOB_BYTES):
                yield "block", [self._blobs % 2**24, answer[first : first + BLOB_BYTES]]
                self._blobs += 1
            return
        if answer["type"] == "ready" and (self.take_ready(answer) or self._wants_status.is_set()):
            self._wants_status.clear()
            yield from self._folder.replies if self._folder else ()
            yield from (("range", [name, *ends]) for name, ends in answer["ranges"].items())
            if stream := answer["audio"]:
                yield "format", [stream["sample_rate"], stream["channels"]]
        if answer["type"] == "unit" and self._folder:
            yield from self._folder.playing(answer)
        yield from to_replies(answer)

    def _complain(self, error: CaterpillarError) -> None:
        text = str(error).replace("\0", "")[:_LONGEST_TEXT]
        # A patch repeats its mistake many times a second.
        if text != self._last_warning:
            self._last_warning = text
            warn(text)
        self._reply([("error", [text])])

    def _reply(self, replies: Iterable[Reply]) -> None:
        for number, reply in enumerate(replies, 1):
            if self._peer:
                with suppress(OSError):  # UDP promises nothing, and the patch may be closed.
                    self._udp.sendto(write_packet(*reply), self._peer)
            if not number % _BURST:
                time.sleep(_BURST_PAUSE)


def _pool_of(ready: Json) -> tuple[object, ...]:
    return ready["recipe"]["corpus"], ready["unit_count"], ready["ranges"]

"""A client of /v1/live that knows only the documented protocol."""

import json
from contextlib import contextmanager

import numpy as np
from websockets.sync.client import connect


class Live:
    def __init__(self, socket):
        self.socket, self.ready, self._audio = socket, None, []

    def send(self, type, **fields):
        self.socket.send(json.dumps({"type": type, **fields}))

    def send_audio(self, samples, block=1024):
        for first in range(0, len(samples), block):
            self.socket.send(samples[first : first + block].astype("<f4").tobytes())

    def receive(self):
        """The next text message. Audio is put by."""
        while isinstance(message := self.socket.recv(timeout=120), bytes):
            self._audio.append(message)
        return json.loads(message)

    def ask(self, values, **fields):
        self.send("values", values=values, **fields)
        return self.receive()

    def change(self, **fields):
        self.send("change", **fields)
        return self.receive()

    def flush(self):
        """The answers that were still to come."""
        self.send("flush")
        answers = []
        while (answer := self.receive())["type"] != "flushed":
            answers.append(answer)
        self.time = answer["time"]
        return answers

    @property
    def audio(self):
        """(frames, channels): all so far, without the stream's delay."""
        stream = self.ready["audio"]
        samples = np.frombuffer(b"".join(self._audio), "<f4").reshape(-1, stream["channels"])
        return samples[round(stream["delay"] * stream["sample_rate"]) :]


@contextmanager
def live_session(url, corpus, **start):
    """Its `ready` is the first answer, which may be an error."""
    with connect(f"ws{url.removeprefix('http')}/v1/live", proxy=None, compression=None) as socket:
        session = Live(socket)
        session.send("start", corpus=corpus, **start)
        session.ready = session.receive()
        yield session

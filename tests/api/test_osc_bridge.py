"""`caterpillar osc`, as a patch meets it."""

import re
import socket
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest
import soundfile
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg
from tests.support.calls import add
from tests.support.server import COMMAND, environment
from tests.support.sounds import RATE, glide, level_db, noise, peak_hertz, tone


class Patch:
    def __init__(self, udp, port):
        self.udp, self.bridge = udp, ("127.0.0.1", port)

    def send(self, name, *arguments):
        self.udp.sendto(build_msg(f"/caterpillar/{name}", list(arguments)).dgram, self.bridge)

    def until(self, last):
        """The arguments of the replies, by name, up to one of this name."""
        replies = {}
        while last not in replies:
            message = OscMessage(self.udp.recv(4096))
            name = message.address.removeprefix("/caterpillar/")
            assert name != "error" or last == "error", message.params
            replies.setdefault(name, []).append(message.params)
        return replies

    def ask(self, last, name, *arguments):
        self.send(name, *arguments)
        return self.until(last)[last][0]


@contextmanager
def udp_socket():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(60)
        yield udp


@pytest.fixture(scope="module")
def patch(server, tmp_path_factory):
    add(server, "osc-sweep.wav", glide(110, 1760, 3), "osc")
    add(server, "osc-noise.wav", noise(), "osc")
    add(server, "osc-other.wav", tone(333), "osc_other")
    options = ["--corpus", "osc", "--preset", "plain", "--port", "0", "--input-rate", str(RATE)]
    options += ["--audio", "--set", "output.channels=1", "--folder", tmp_path_factory.mktemp("osc")]
    variables = environment(CATERPILLAR_URL=server.url)
    command = [*COMMAND, "osc", *options]
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True) as bridge:
        try:
            port = re.search(r"127\.0\.0\.1 port (\d+)", bridge.stdout.readline())[1]
            with udp_socket() as udp:
                yield Patch(udp, int(port))
        finally:
            bridge.terminate()


@pytest.fixture(autouse=True)
def _quiet_afterwards(patch):
    yield
    patch.ask("ready", "preset", "plain")
    patch.ask("flushed", "flush")


def test_a_unit_can_be_played_from_the_fetched_file(patch):
    patch.send("status")
    status = patch.until("ready")
    paths = {sound[0]: sound[1] for sound in status["sound"]}
    assert len(paths) == 2
    assert status["format"] == [[RATE, 1]]
    patch.send("values", "note", "A4", "level", -30.0, "tag", 5)
    replies = patch.until("unit")
    _, sound_id, start, end, _, _, gain, *_, name, tag = replies["unit"][0]
    path, *numbers = replies["play"][0]
    assert path == paths[sound_id]
    assert numbers == pytest.approx([start * RATE, end - start, 10 ** (gain / 20), 1], rel=1e-4)
    assert (name, tag) == ("osc-sweep.wav", 5)
    played = soundfile.read(paths[sound_id])[0][round(start * RATE) : round(end * RATE)]
    assert peak_hertz(played, RATE) == pytest.approx(440, rel=0.04)
    assert level_db(played) + gain == pytest.approx(-30, abs=0.3)
    assert patch.ask("unit", "values", "f0", "none", "mfcc", *[0] * 20)[-1] == "osc-noise.wav"


def test_weights_settings_and_the_corpus_change(patch):
    torn = ("values", "f0", 220, "spectral_centroid", 1500)
    patch.ask("ready", "weights", "f0", 100, "spectral_centroid", 0)
    low = patch.ask("unit", *torn)
    patch.ask("ready", "weights", "spectral_centroid", 1e5)
    high = patch.ask("unit", *torn)
    assert (low[2], high[2]) == pytest.approx((0.75, 2.8), abs=0.08)
    patch.ask("ready", "ban", float(high[0]))
    assert patch.ask("unit", *torn)[0] != high[0]
    patch.ask("ready", "set", "transform.gain", "none")
    assert patch.ask("unit", "values", "level", -50)[6] == 0
    patch.send("corpus", "osc_other")
    assert len(patch.until("ready")["sound"]) == 1
    assert patch.ask("unit", *torn)[-1] == "osc-other.wav"
    patch.ask("ready", "corpus", "osc")


def test_audio_goes_in_as_blobs_or_numbers_and_comes_back_as_blobs(patch):
    patch.ask("ready", "weights", "f0", 1)
    for number, block in enumerate(np.split(tone(660, 8192 / RATE).astype("<f4"), 16)):
        patch.send("audio", *(block.tolist() if number % 2 else [block.tobytes()]))
    patch.send("flush")
    replies = patch.until("flushed")
    numbers, blobs = zip(*replies["block"], strict=True)
    assert len(replies["unit"]) == 4
    assert set(np.diff(numbers)) == {1}
    samples = np.frombuffer(b"".join(blobs), "<f4")
    assert peak_hertz(samples, RATE) == pytest.approx(660, rel=0.05)


def test_mistakes_are_answered_and_the_bridge_goes_on(patch):
    assert "/caterpillar/values" in patch.ask("error", "value")[0]
    assert "name followed by a value" in patch.ask("error", "values", 220)[0]
    assert "finite" in patch.ask("error", "values", "f0", float("nan"))[0]
    assert "'f0'" in patch.ask("error", "values", "f00", 1)[0]
    assert "layers.count" in patch.ask("error", "set", "layers.count", 2)[0]
    assert "multiple of 4" in patch.ask("error", "audio", b"abc")[0]
    for datagram in (b"f0 220;\n", b"/\xff\xfe\0", b"/a\0\0,f\0\0", b"#bundle\0"):
        patch.udp.sendto(datagram, patch.bridge)
        assert patch.until("error")
    assert patch.ask("unit", "values", "f0", 220)


def test_a_port_in_use_is_reported(server, patch):
    result = server.cli("osc", "--corpus", "osc", "--port", patch.bridge[1])
    assert result.returncode == 1
    assert "Choose another --port" in result.stderr

"""The WebSocket /v1/follow, and its command."""

import json

import numpy as np
import pytest
from tests.support.calls import add_target, ok
from tests.support.melodies import RATE, in_turn, melody, onsets, play
from tests.support.scores import midi_of
from tests.support.server import run_cli
from tests.support.sounds import wav
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from caterpillar.alignment.hmm.observations import ObservationModel, default_model

NOTES = melody(8)
PLAYED = in_turn(NOTES)
STOP = json.dumps({"type": "stop"})


@pytest.fixture(scope="module")
def start(server):
    target_id = add_target(server, midi_of(*NOTES), "melody.mid")
    base = {"type": "start", "target_id": target_id, "sample_rate": RATE}
    return lambda **changes: json.dumps(base | changes)


def open_socket(server, query="", **options):
    return connect(f"ws{server.url.removeprefix('http')}/v1/follow{query}", proxy=None, **options)


def exchange(server, *messages):
    """All that the server answers, and the code with which it closes."""
    answers = []
    with open_socket(server) as socket:
        for message in messages:
            socket.send(message)
        while True:
            try:
                answers.append(json.loads(socket.recv(60)))
            except ConnectionClosed as closed:
                return answers, closed.rcvd.code


def new_notes(answers):
    return [answer for answer in answers if answer.get("is_new")]


def test_stereo_blocks_give_the_notes_in_order(server, start):
    samples = np.repeat(play(PLAYED, rate=44100)[:, None], 2, axis=1)
    blocks = [block.tobytes() for block in np.array_split(samples, 50)]
    answers, code = exchange(server, start(sample_rate=44100, channels=2), b"", *blocks, STOP)
    assert code == 1000
    assert answers[0] == {"type": "ready", "note_count": 8, "duration": pytest.approx(NOTES[-1][1])}
    assert answers[-1] == {"type": "stopped", "time": len(samples) / 44100}
    notes = new_notes(answers)
    assert [note["pitches"] for note in notes] == [[pitch] for _, _, pitch in NOTES]
    assert [note["onset"] for note in notes] == pytest.approx(onsets(PLAYED), abs=0.03)
    assert [note["beat"] for note in notes] == pytest.approx(2 * onsets(NOTES), abs=0.15)


def test_a_note_is_announced_before_more_audio_comes(server, start):
    with open_socket(server) as socket:
        socket.send(start())
        socket.recv(60)
        socket.send(play(PLAYED)[: round((PLAYED[0][0] + 0.07) * RATE)].tobytes())
        assert json.loads(socket.recv(60))["notes"] == [0]


def test_the_named_model_does_the_listening(server, start, corpus):
    *arrays, biases = default_model().arrays
    deaf = ObservationModel(*arrays, biases - 100).to_bytes()
    form = {"name": corpus, "kind": "follower"}
    ok(server.http.post("/v1/models/uploads", data=form, files={"file": ("deaf.json", deaf)}))
    answers, _ = exchange(server, start(model=corpus), play(PLAYED).tobytes(), STOP)
    assert [answer["type"] for answer in answers] == ["ready", "stopped"]


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"target_id": 10**9}, "no target"),
        ({"model": "absent"}, "no model named 'absent'"),
        ({"sample_rate": 5}, "sample_rate"),
        ({"chanels": 2}, "'chanels' is not a known name"),
        ({"score_time": 500}, "No note of the score begins at 500"),
        ({"type": "begin"}, "`type`"),
    ],
)
def test_a_faulty_start_is_explained(server, start, changes, complaint):
    (answer,), code = exchange(server, start(**changes))
    assert complaint in answer["problem"]["detail"]
    assert code == 1008


def test_a_recording_is_not_a_score(server, start):
    (answer,), _ = exchange(server, start(target_id=add_target(server, play(PLAYED))))
    assert answer["problem"]["received"] == "recording"


@pytest.mark.parametrize(("message", "complaint"), [(bytes(8), "binary"), ("hello", "not JSON")])
def test_the_first_message_must_be_a_start(server, message, complaint):
    (answer,), _ = exchange(server, message)
    assert complaint in answer["problem"]["detail"]


@pytest.mark.parametrize(
    ("block", "status", "code"),
    [(bytes(7), 422, 1008), (b"\xff" * 8, 422, 1008), (bytes(2**20 + 4), 413, 1009)],
    ids=["torn", "nan", "large"],
)
def test_a_faulty_block_is_explained(server, start, block, status, code):
    (_, answer), closed_with = exchange(server, start(), block)
    assert (answer["problem"]["status"], closed_with) == (status, code)
    assert answer["problem"]["fix"]


@pytest.mark.parametrize(
    ("options", "status"), [({"origin": "https://other.example"}, 403), ({"query": "?a=1"}, 422)]
)
def test_the_handshake_is_guarded_like_http(server, options, status):
    with pytest.raises(InvalidStatus) as refusal, open_socket(server, **options):
        pass
    assert refusal.value.response.status_code == status


def test_a_client_may_leave_at_any_time(server, start):
    before = len(server.log.read_text())
    with open_socket(server, origin=server.url, max_queue=None) as socket:
        socket.send(start())
        socket.send(play(PLAYED).tobytes())
    assert len(new_notes(exchange(server, start(), play(PLAYED).tobytes(), STOP)[0])) == 8
    assert "Traceback" not in server.log.read_text()[before:]


def test_the_command_works_without_a_running_server(settings, tmp_path):
    (tmp_path / "take.wav").write_bytes(wav(play(PLAYED), RATE))
    (tmp_path / "score.mid").write_bytes(midi_of(*NOTES))
    done = run_cli(settings, "follow", "take.wav", "score.mid", "--fast", cwd=tmp_path)
    assert "Recognised 8 of 8 notes" in done.stderr
    found = [float(line.split()[1]) for line in done.stdout.splitlines()[1:]]
    assert found == pytest.approx(onsets(PLAYED), abs=0.03)

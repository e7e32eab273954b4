"""Oversized input, sent to a server and a worker that have little memory to spare."""

import io
import itertools
import json
import resource
import select
import socket
import sys
import zipfile
from contextlib import ExitStack

import numpy as np
import psutil
import pytest
import soundfile
from sqlalchemy import text
from tests.support.accounts import calling, named, new_account
from tests.support.calls import add, add_target, failure, ok, post_sound, problem, synthesise
from tests.support.scores import midi_of
from tests.support.server import eventually, running_server
from tests.support.sounds import tone
from websockets.sync.client import connect

from caterpillar.api.sockets import MOST_SOCKETS_EACH
from caterpillar.api.turns import MOST_TURNS_EACH, MOST_WAITING_EACH

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="prlimit is Linux's")

SPARE_MEMORY = 768 << 20
UPLOAD_BYTES = 40 << 20
JSON = {"Content-Type": "application/json"}
FORM = {"Content-Type": "multipart/form-data; boundary=b"}
FILE_PART = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.wav"\r\n\r\n'


@pytest.fixture(scope="module")
def capped(module_settings):
    limits = {"upload_bytes": UPLOAD_BYTES, "anonymous_rate_limit": 3}
    settings = module_settings.model_copy(update=limits)
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        patch.setenv("MALLOC_ARENA_MAX", "1")  # Or each thread would reserve 64 MB.
        server = stack.enter_context(running_server(settings))
        first = ok(server.http.post("/v1/accounts", json={"name": "boss", "role": "admin"}))
        admin = calling(server, first["token"]["secret"])
        add(admin, "tone.wav", tone(220, 10), "tones")
        parent = psutil.Process(server.process.pid)
        processes = [parent, *parent.children()]
        for process in processes:
            most = process.memory_info().vms + SPARE_MEMORY
            resource.prlimit(process.pid, resource.RLIMIT_AS, (most, most))
        yield admin
        assert parent.children() == processes[1:], "The worker was replaced."
        assert synthesise(admin, tone(220, 0.2), "tones").units


def silent_flac(hours, *, states_length=True):
    file = io.BytesIO()
    soundfile.write(file, np.zeros(int(hours * 3_600_000), np.int16), 1000, format="FLAC")
    content = bytearray(file.getvalue())
    if not states_length:
        content[22:26] = bytes(4)
    return bytes(content)


def zipped(name, pieces, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", method, compresslevel=1) as archive,
        archive.open(name, "w") as member,
    ):
        member.writelines(pieces)
    return file.getvalue()


def sessions(context, condition):
    with context.engine.connect() as connection:
        ours = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
        return connection.scalar(text(f"{ours} AND {condition}"))


def sent_raw(server, stack, head):
    """A connection on which a request has been begun."""
    host, port = server.url.removeprefix("http://").split(":")
    connection = stack.enter_context(socket.create_connection((host, int(port)), timeout=60))
    lines = [*head, "Host: localhost", f"Authorization: Bearer {server.token}", "", ""]
    connection.sendall("\r\n".join(lines).encode())
    return connection


@pytest.mark.parametrize(
    ("path", "headers", "most"),
    [
        ("/v1/sounds", FORM, UPLOAD_BYTES),
        ("/v1/sounds", {"Content-Type": "application/x-www-form-urlencoded"}, 32 << 20),
        ("/v1/corpora", JSON, 32 << 20),
        ("/v1/corpora", FORM, 32 << 20),
    ],
)
def test_a_stated_length_is_refused_before_the_body_is_sent(capped, path, headers, most):
    head = [f"POST {path} HTTP/1.1", f"Content-Type: {headers['Content-Type']}"]
    with ExitStack() as stack:
        answer = sent_raw(capped, stack, [*head, f"Content-Length: {most + 1}"]).recv(1000)
    assert answer.startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize(
    ("path", "headers", "most"),
    [("/v1/sounds", FORM, UPLOAD_BYTES), ("/v1/corpora", JSON, 32 << 20)],
)
def test_a_body_without_a_length_is_counted(capped, path, headers, most):
    body = itertools.chain([FILE_PART], itertools.repeat(b" " * 2**20, 1000))
    refusal = problem(capped.http.post(path, content=body, headers=headers), 413)
    assert refusal["allowed"] == {"most": most}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (lambda: b"[" * 100_000, "nested too deeply"),
        (lambda: b'{"a":"\\"\\\\","b":' * 65 + b"1" + b"}" * 65, "nested too deeply"),
        (lambda: b"[" + b"[]," * 11_000_000 + b"[]]", "3,000,000 values"),
        (lambda: ("[" * 100).encode("utf-16"), "UTF-8"),
        (lambda: b'{"document": {"units": [' + b"{}," * 199_999 + b"{}]}}", "is missing"),
        (lambda: json.dumps({f"k{n}": 0 for n in range(1_000_000)}), "1,000,000 keys"),
        (lambda: b'{"document": {"curves": {"f0": [' + b"0," * 2_000_000 + b"0]}}}", "f0.0'"),
    ],
)
def test_json_that_would_fill_the_memory(capped, body, cause):
    answer = capped.http.post("/v1/targets/documents", content=body(), headers=JSON)
    assert cause in problem(answer, 422)["detail"]


def test_brackets_in_text_are_not_nesting_and_a_large_body_is_taken(capped):
    corpus = ok(capped.http.post("/v1/corpora", json={"name": "c", "description": '\\"[{' * 100}))
    path = f"/v1/corpora/{corpus['id']}/members"
    answer = capped.http.post(path, json={"unit_ids": list(range(10**6, 1_800_000))})
    assert answer.status_code == 404


@pytest.mark.parametrize("states_length", [True, False])
def test_a_small_file_that_decodes_to_hours(capped, states_length):
    content = silent_flac(6.1, states_length=states_length)
    assert len(content) < 200_000
    job = capped.wait(ok(post_sound(capped, "long.flac", content, "long"))["job"])
    assert job["error"]["allowed"] == {"most_seconds": 21_600}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: silent_flac(3.1), "too long for a target"),
        (lambda: midi_of((0, 11_000, 60)), "lasts 11000 s"),
        (lambda: b"start,end,f0\n0,11000,220\n", "10800"),
        (lambda: zipped("a.xml", [b" " * 2**20] * 100), "32 MB of XML"),
        (lambda: zipped("a.xml", [b"<score-partwise>", b"<a/>" * 8_000_000]), "XML tags"),
        (lambda: b"<score-partwise>" + b"<a>" * 2_000_000, "64 levels"),
        (lambda: b'{"units": ' + b"[" * 100_000, "nested too deeply"),
    ],
)
def test_targets_that_are_too_long_or_unfold_too_far(capped, content, cause):
    answer = capped.http.post("/v1/targets", files={"file": ("target", content())})
    assert cause in problem(answer, 422)["detail"]


def test_a_target_of_over_two_hours_is_taken(capped):
    assert add_target(capped, silent_flac(2.1), "long.flac")


@pytest.mark.parametrize(
    ("pieces", "method", "cause"),
    [
        ([b" " * 2**20] * 100, zipfile.ZIP_DEFLATED, "would unpack to"),
        ([b"[", b"[]," * 15_000_000], zipfile.ZIP_DEFLATED, "10,000,000 values"),
        ([b"{}"], zipfile.ZIP_BZIP2, "deflate"),
    ],
)
def test_bundles_that_unfold_too_far(capped, pieces, method, cause):
    answer = capped.http.post(
        "/v1/imports", files={"file": zipped("manifest.json", pieces, method)}
    )
    assert cause in problem(answer, 422)["detail"]


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("/v1/syntheses", {"recipe": {"target": {"duration": 10_801}}}, "10800"),
        ("/v1/syntheses", {"recipe": {"search": {"candidates": 2001}}}, "2000"),
        ("/v1/targets/texts", {"text": "la " * 4000}, "10000"),
        ("/v1/models/1/generations", {"length": 20_001}, "20000"),
    ],
)
def test_asking_for_too_much(capped, path, body, cause):
    refusal = problem(capped.http.post(path, json={"corpus": "tones", **body}), 422)
    assert cause in refusal["detail"]


def test_syntheses_that_would_fill_the_memory(capped):
    def refusal(voices, **recipe):
        units = [{"start": 0, "end": 10_000, "voice": voice} for voice in range(voices)]
        target = ok(capped.http.post("/v1/targets/documents", json={"document": {"units": units}}))
        return failure(capped, target["id"], "tones", "mosaic", **recipe)["detail"]

    assert "would be cut into" in refusal(250)
    assert "200 candidates for each" in refusal(1, search={"candidates": 200})
    whole = {"target": {"segment": "onset"}, "output": {"sample_rate": 384_000}}
    assert "The result would have 3,840,000,000 samples" in refusal(1, **whole)


def test_calling_too_often(capped):
    nobody = calling(capped)
    answers = [nobody.http.get("/v1/corpora") for _ in range(7)]  # A minute may end among them.
    refused = next(answer for answer in answers if not answer.is_success)
    assert problem(refused, 429)["allowed"] == {"most": 3}


def test_an_account_has_few_sockets(capped):
    greedy, other = new_account(capped), new_account(capped)

    def opened(caller):
        url = caller.url.replace("http", "ws") + "/v1/follow"
        return stack.enter_context(connect(url, subprotocols=["bearer", caller.token], proxy=None))

    def refusal(connection):
        return json.loads(connection.recv(60))["problem"]["status"]

    with ExitStack() as stack:
        own = [opened(greedy) for _ in range(MOST_SOCKETS_EACH)]
        assert refusal(opened(greedy)) == 429
        for connection, message in ((opened(other), "{}"), (own[0], "[" * 100_000)):
            connection.send(message)
            assert refusal(connection) == 422
        (again := opened(greedy)).send(bytes(2**20 + 1))
        assert refusal(again) == 413


def test_an_abandoned_download_gives_its_connection_back(capped, module_context):
    def held():
        return sessions(module_context, "state = 'idle in transaction'")

    wide = io.BytesIO()  # More than the sockets' buffers hold.
    soundfile.write(wide, np.zeros((400_000, 8)), 768_000, "DOUBLE", format="WAV")
    add(capped, "wide.wav", wide.getvalue(), "wide")
    path = f"/v1/corpora/{named(capped, 'corpora', 'wide')['id']}/bundle"
    with ExitStack() as stack:
        for _ in range(MOST_TURNS_EACH):
            sent_raw(capped, stack, [f"GET {path} HTTP/1.1"])
        eventually(lambda: held() == MOST_TURNS_EACH)
    eventually(lambda: held() == 0)


def test_slow_requests_leave_room_for_others_and_end_with_their_client(capped, module_context):
    def blocked():
        return sessions(module_context, "wait_event_type = 'Lock'")

    greedy, other = new_account(capped), new_account(capped)
    with module_context.engine.begin() as holder:
        holder.execute(text("LOCK TABLE model"))  # Whatever reads it is one long statement.
        with ExitStack() as stack:
            count = MOST_TURNS_EACH + MOST_WAITING_EACH + 1
            sent = [sent_raw(greedy, stack, ["GET /v1/models HTTP/1.1"]) for _ in range(count)]
            (refused,), _, _ = select.select(sent, [], [], 60)
            assert refused.recv(1000).startswith(b"HTTP/1.1 429")
            eventually(lambda: blocked() == MOST_TURNS_EACH)
            ok(other.http.get("/v1/corpora"))
            problem(greedy.http.post("/v1/jobs/999/cancel"), 404)
        eventually(lambda: blocked() == 0)
        eventually(lambda: greedy.http.get("/v1/corpora").is_success)

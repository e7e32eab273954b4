"""The topology of docker-compose.yml, as processes that share only PostgreSQL and S3."""

import io
import json
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from hashlib import sha256
from itertools import count

import httpx
import numpy as np
import pytest
import soundfile
from moto.server import ThreadedMotoServer
from s3fs import S3FileSystem
from tests.conftest import REPOSITORY
from tests.support.calls import finished, ok, post_sound, synthesise
from tests.support.server import COMMAND, environment, eventually, run_cli, running_server
from tests.support.sounds import glide, tone

from caterpillar.errors import UnavailableError
from caterpillar.store.blobs import BlobStore


@pytest.fixture
def bucket(monkeypatch):
    storage = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    storage.start()
    url = "http://{}:{}".format(*storage.get_host_and_port())
    variables = {"ENDPOINT_URL": url, "ACCESS_KEY_ID": "test", "SECRET_ACCESS_KEY": "test"}
    for name, value in {
        **variables,
        "DEFAULT_REGION": "us-east-1",
        "EC2_METADATA_DISABLED": "true",
    }.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    httpx.put(f"{url}/sounds", trust_env=False).raise_for_status()
    yield "s3://sounds/blobs"
    storage.stop()


@contextmanager
def running_worker(settings, log):
    with log.open("w") as output:
        process = subprocess.Popen(
            [*COMMAND, "worker"], env=environment(settings), stdout=output, stderr=output
        )
    try:
        yield
    finally:
        process.terminate()
        process.wait(60)


def records(*logs):
    lines = [line for log in logs for line in log.read_text().splitlines()]
    return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]


def test_two_apis_and_three_workers_need_no_shared_folder(settings, bucket, tmp_path):
    def machine(name):
        own = {"home": tmp_path / name, "storage_url": bucket, "log_format": "json"}
        return settings.model_copy(update=own)

    assert run_cli(machine("migrate"), "migrate").returncode == 0
    logs = [tmp_path / f"worker{number}.log" for number in range(3)]
    with ExitStack() as stack:
        for log in logs:
            stack.enter_context(running_worker(machine(log.stem), log))
        one, other = (stack.enter_context(running_server(machine(n), workers=0)) for n in "ab")
        added = [ok(post_sound(one, f"{f}.wav", tone(f), "tones")) for f in (220, 330, 440, 660)]
        for answer in added:
            finished(other, answer["job"])
        result = synthesise(other, glide(200, 700), "tones")
        audio = one.http.get(f"/v1/syntheses/{result.report['id']}/audio").content
        assert np.array_equal(soundfile.read(io.BytesIO(audio), always_2d=True)[0], result.samples)
        assert len(result.report["credits"]) == 4

        metrics = one.http.get("/metrics").text
        assert 'caterpillar_request_seconds_count{route="add_sound",status="202"} 4.0' in metrics
        assert "caterpillar_sounds 4.0" in metrics
        assert sum(line.get("route") == "add_sound" for line in records(one.log)) == 4
        eventually(lambda: sum(line["message"] == "Job succeeded." for line in records(*logs)) == 5)
    assert ": 0 faults." in run_cli(machine("check"), "check").stdout


def test_the_compose_file_fits_its_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run(
        [*command, REPOSITORY / "docker-compose.yml"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_s3_shows_what_others_stored_and_its_failures_are_explained(bucket, tmp_path, monkeypatch):
    def store(url, name):
        S3FileSystem.clear_instance_cache()  # As in another process.
        return BlobStore(url, tmp_path / name)

    reader, writer = (store(f"{bucket}-apart", name) for name in ("reader", "writer"))
    first = writer.put_bytes(b"0").hash
    assert reader.hashes() == [first]
    twin = next(data for n in count(1) if sha256(data := b"%d" % n).hexdigest()[:2] == first[:2])
    assert reader.local_path(writer.put_bytes(twin).hash).read_bytes() == twin

    with pytest.raises(UnavailableError, match="bucket does not exist"):
        store("s3://mistyped/blobs", "mistyped").put_bytes(b"sound")

    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
        away = store(bucket, "away")
        for use in (away.exists, away.local_path, away.delete, lambda _: away.put_bytes(b"sound")):
            with pytest.raises(UnavailableError, match="Could not connect"):
                use(first)
    S3FileSystem.clear_instance_cache()

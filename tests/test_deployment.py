"""The topology of docker-compose.yml, as processes that share only PostgreSQL and S3."""

import io
import json
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import httpx
import numpy as np
import pytest
import soundfile
from moto.server import ThreadedMotoServer
from tests.conftest import REPOSITORY
from tests.support.calls import finished, ok, post_sound, synthesise
from tests.support.server import COMMAND, environment, eventually, run_cli, running_server
from tests.support.sounds import glide, tone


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

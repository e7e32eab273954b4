"""The calls that most tests of the API begin with."""

import io
from dataclasses import dataclass

import numpy as np
import soundfile
from tests.support.sounds import RATE, wav


@dataclass
class Result:
    report: dict
    samples: np.ndarray
    rate: int

    @property
    def units(self):
        return self.report["units"]


def ok(answer):
    assert answer.is_success, answer.text
    return answer.json() if answer.content else None


def problem(answer, status):
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    return answer.json()


def finished(server, job):
    final = server.wait(job)
    assert final["status"] == "succeeded", final
    return final["result"]


def post_sound(server, name, content, corpus, rate=RATE, **fields):
    data = content if isinstance(content, bytes) else wav(content, rate)
    return server.http.post(
        "/v1/sounds", files={"file": (name, data)}, data={"corpus": corpus, "name": name, **fields}
    )


def add(server, name, content, corpus, **fields):
    """Add a sound, wait until it is analysed, and give its id."""
    added = ok(post_sound(server, name, content, corpus, **fields))
    if added["job"]:
        finished(server, added["job"])
    return added["sound"]["id"]


def units(server, **parameters):
    return ok(server.http.get("/v1/units", params={"limit": 10_000, **parameters}))["items"]


def add_target(server, content, name="target.wav"):
    data = content if isinstance(content, bytes) else wav(content)
    return ok(server.http.post("/v1/targets", files={"file": (name, data)}))["id"]


def request_synthesis(server, target, corpus, preset=None, /, **recipe):
    target_id = target if isinstance(target, int) else add_target(server, target)
    body = {"target_id": target_id, "corpus": corpus, "preset": preset, "recipe": recipe}
    return server.http.post("/v1/syntheses", json=body)


def result_of(server, answer):
    requested = ok(answer)
    finished(server, requested["job"])
    path = f"/v1/syntheses/{requested['synthesis']['id']}"
    audio = io.BytesIO(server.http.get(f"{path}/audio").content)
    return Result(ok(server.http.get(path)), *soundfile.read(audio, always_2d=True))


def synthesise(server, target, corpus, preset=None, /, **recipe):
    return result_of(server, request_synthesis(server, target, corpus, preset, **recipe))


def failure(server, target, corpus, preset=None, /, **recipe):
    """The problem with which a synthesis job fails."""
    job = server.wait(ok(request_synthesis(server, target, corpus, preset, **recipe))["job"])
    assert job["status"] == "failed", job
    return job["error"]

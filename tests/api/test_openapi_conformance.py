"""Schemathesis against a real server: no 500, and every answer is as the document says.

SCHEMATHESIS_OPTIONS="--phases examples,coverage,fuzzing -n 50 --seed 2" makes it a wide search.
"""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
import schemathesis
from starlette.testclient import TestClient
from tests.conftest import REPOSITORY
from tests.support.calls import ok, problem
from tests.support.probes import NAME, probes
from tests.support.server import environment, running_server
from tests.support.world import World, hide_things

from caterpillar.api.app import create_app

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
OPTIONS = os.environ.get("SCHEMATHESIS_OPTIONS", "--phases fuzzing -n 4 --seed 1")
CONTACTS_OTHER_HOSTS = "pull_corpus"


@pytest.fixture(scope="module")
def served(module_context):
    """With no worker, since a made-up job may be hours of work."""
    app = create_app(module_context)
    with TestClient(app, "http://localhost", client=("127.0.0.1", 1)) as http:
        world = World(module_context, http)
        ids = hide_things(world)
        world.own("post", "/v1/models", data={"name": "steps", "kind": "ngram", "corpus": "open"})
        ids.models = [ids.model, world.id_of("models", "steps")]
        # An id that will not be guessed and revoked.
        world.sql("SELECT setval(pg_get_serial_sequence('token', 'id'), 736251)")
        token = world.own("post", "/v1/tokens", json={"name": NAME})
        ok(world.call("admin", "patch", "/v1/accounts/owner", json={"role": "admin"}))
    with running_server(module_context.settings, workers=0) as server:
        server.http.headers["Authorization"] = f"Bearer {token['secret']}"
        server.ids = ids
        yield server


def successes(server):
    counts = re.findall(
        r'_count{route="(\w+)",status="2.."} (\d+)', server.http.get("/metrics").text
    )
    return Counter({route: int(count) for route, count in counts})


def test_what_real_things_look_like_is_what_the_document_says(served):
    document = served.http.get("/openapi.json").json()
    schema, checked = schemathesis.openapi.from_dict(document), set()
    for operation, method, path, content in probes(document, served.ids):
        if method == "get" and (name := operation["operationId"]) not in checked:
            answer = served.http.get(path, **content)
            described = schema.find_operation_by_id(name)
            case = described.Case(path_parameters={p.name: 1 for p in described.path_parameters})
            checks = schemathesis.checks.CHECKS.get_by_names(CHECKS.split(","))
            case.validate_response(answer, checks=checks)
            checked |= {name} if answer.is_success else set()
    assert len(checked) > 50


@pytest.mark.parametrize(("wanted", "status"), [("bytes=99999999-", 416), ("bytes=5-2", 400)])
def test_a_bad_range_is_a_problem_document(served, wanted, status):
    answer = served.http.get(f"/v1/sounds/{served.ids.sounds[0]}/audio", headers={"Range": wanted})
    assert problem(answer, status)["received"] == wanted
    assert ("content-range" in answer.headers) == (status == 416)


@pytest.mark.parametrize("text", ["a\0b", "a\ud800"])
def test_text_that_the_database_cannot_hold_is_refused(served, text):
    body = {"corpus": "open", "target_id": served.ids.target, "recipe": {"unit_types": [text]}}
    headers = {"Content-Type": "application/json"}
    answer = served.http.post("/v1/syntheses", content=json.dumps(body), headers=headers)
    assert "NUL character or half" in problem(answer, 422)["detail"]


@pytest.mark.parametrize("methods", ["GET|POST", "PUT|PATCH|DELETE"])
def test_made_up_requests_get_documented_answers(served, methods, tmp_path):
    """What renames and deletes comes last."""
    before = successes(served)
    run = subprocess.run(
        [
            *(Path(sys.executable).with_name("schemathesis"), "run", f"{served.url}/openapi.json"),
            *("--header", f"Authorization: {served.http.headers['Authorization']}"),
            *("--checks", CHECKS, "--include-method-regex", f"(?i){methods}"),
            *("--exclude-operation-id", CONTACTS_OTHER_HOSTS, "--max-redirects", "0"),
            *("--generation-database", "none", "--generation-with-security-parameters", "false"),
            *("--suppress-health-check", "all", "--warnings", "off", "--request-timeout", "60"),
            *("--no-shrink", "--no-color", *OPTIONS.split()),
        ],
        env=environment(
            SCHEMATHESIS_HOOKS="tests.support.schemathesis_hooks",
            KNOWN_IDS=json.dumps(vars(served.ids)),
            PYTHONPATH=str(REPOSITORY),
            NO_PROXY="*",
        ),
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    print(run.stdout, run.stderr)
    assert run.returncode == 0
    reached = successes(served) - before
    print("Answered with success:", *sorted(reached))
    assert len(reached) >= 10, "Hardly a request got past its refusals."

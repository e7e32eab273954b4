"""Two servers differ only in that one holds a private corpus. No outsider can tell them apart."""

from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from fastapi import APIRouter
from starlette.routing import WebSocketRoute
from starlette.testclient import TestClient
from tests.conftest import fresh_settings
from tests.support.calls import ok
from tests.support.probes import NAME, probes, socket_openings
from tests.support.world import ROLES, World, hide_things

from caterpillar.api import routes
from caterpillar.api.app import create_app
from caterpillar.api.rules import rule_of
from caterpillar.discovery import modules_of
from caterpillar.services.context import open_context

LET_IN = {None: ["open"], "reader": ["open", "reader"], "rival": ["open", "reader", "contributor"]}


@pytest.fixture(scope="module")
def twins(postgres, template_database, tmp_path_factory):
    with ExitStack() as stack:
        worlds = []
        for _ in range(2):
            fresh = fresh_settings(postgres, template_database, tmp_path_factory)
            context = stack.enter_context(open_context(stack.enter_context(fresh)))
            http = TestClient(create_app(context), "http://localhost", client=("127.0.0.1", 1))
            worlds.append(World(context, stack.enter_context(http)))
        full, bare = worlds
        ids = hide_things(full)
        used = "SELECT sequencename, last_value FROM pg_sequences WHERE last_value IS NOT NULL"
        bare.sql(f"SELECT {', '.join(f'setval({n!r}, {value})' for n, value in full.sql(used))}")
        document = ok(full.http.get("/openapi.json"))
        yield SimpleNamespace(full=full, bare=bare, ids=ids, probes=probes(document, ids))


def owners_view(twins):
    """What the owner gets from each route that only reads, at the first probe that works."""
    first = {}
    for operation, method, path, content in twins.probes:
        name = operation["operationId"]
        if method == "get" and (name not in first or first[name][0] != 200):
            first[name] = twins.full.answer("owner", method, path, content)
    return first


def test_every_route_declares_a_rule_and_is_walked(twins):
    declared = [route for module in modules_of(routes) for route in module.router.routes]
    assert [route.name for route in declared if rule_of(route) is None] == []
    sockets = {f"/v1{route.path}" for route in declared if isinstance(route, WebSocketRoute)}
    assert sockets == set(socket_openings(twins.ids))
    walked = {operation["operationId"]: operation.get("x-rule") for operation, *_ in twins.probes}
    assert [name for name, rule in walked.items() if rule is None] == []
    assert {route.name for route in declared if hasattr(route, "methods")} <= set(walked)


def test_a_route_without_a_rule_is_for_admins(twins):
    router, app = APIRouter(), create_app(twins.bare.context)
    router.get("/forgotten")(lambda: "secret")
    app.include_router(router, prefix="/v1")
    http = TestClient(app, "http://localhost")
    answers = [http.get("/v1/forgotten", headers=twins.bare.headers(who)) for who in ROLES]
    assert [answer.status_code for answer in answers] == [200, 403, 403, 403, 403]


def test_the_probes_reach_the_private_things_for_their_owner(twins):
    failing = {name for name, (status, _) in owners_view(twins).items() if status != 200}
    # No sound here has a score, and the owner is no admin.
    assert failing == {"get_score_file", "get_metrics"}
    for path, openings in socket_openings(twins.ids).items():
        assert twins.full.reply("owner", path, openings[0])["type"] == "ready"


@pytest.mark.parametrize("caller", LET_IN)
def test_nothing_is_revealed_or_changed(twins, caller):
    worlds, before, faults, refused = (twins.full, twins.bare), twins.full.rows(), [], set()
    for path, openings in socket_openings(twins.ids).items():
        for opening in openings:
            full, bare = (world.reply(caller, path, opening) for world in worlds)
            assert full == bare, opening
            assert (full.get("status") == 401) == (caller is None)
    for operation, method, path, content in twins.probes:
        if (name := operation["operationId"]) in refused:
            continue
        full, bare = (world.answer(caller, method, path, content) for world in worlds)
        if full != bare or full[0] >= 500 or (full[0] == 422 and b"Field required" in full[1]):
            faults.append(f"{method} {path} {str(content)[:150]}\n  {full!s:.600}\n  {bare!s:.600}")
        if operation.get("x-rule") not in LET_IN[caller]:
            assert full[0] == (403 if caller else 401), name
            refused.add(name)
    assert not faults, "\n".join(faults)
    for world in worlds:
        world.work()
    for path in ("/v1/jobs", "/v1/syntheses", "/v1/sounds", "/v1/corpora", "/v1/session"):
        assert twins.full.answer(caller, "get", path, {}) == twins.bare.answer(
            caller, "get", path, {}
        )
    assert before - twins.full.rows() == set()
    # Curves taken from a hidden copy would end the caller's job tellingly soon.
    assert not twins.full.sql("""
        SELECT FROM analysis_run JOIN base_file ON base_file.id = base_file_id
        WHERE feature_file_id > 0 GROUP BY feature_file_id HAVING count(DISTINCT owner_id) > 1
    """)


def test_sharing_lets_another_contributor_read_but_change_nothing(twins):
    world, ids = twins.full, twins.ids
    world.own("put", f"/v1/corpora/{ids.corpus}/sharing", json={"accounts": ["guest"]})
    try:
        rows, view = world.rows(), owners_view(twins)
        for path in (f"units/{ids.units[0]}/audio", f"models/{ids.model}", f"descriptors/{NAME}"):
            assert world.call("guest", "get", f"/v1/{path}").status_code == 200
        for _, method, path, content in twins.probes:
            if method != "get":
                assert world.answer("guest", method, path, content)[0] < 500, path
        world.work()
        assert rows - world.rows() == set()
        assert owners_view(twins) == view
    finally:
        world.own("put", f"/v1/corpora/{ids.corpus}/sharing", json={})

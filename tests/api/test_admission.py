"""Who is let in, and how much they may ask for. No worker runs, so jobs stay queued."""

import pytest
from sqlalchemy import text
from starlette.testclient import TestClient
from tests.support.calls import ok, problem
from tests.support.sounds import tone, wav

from caterpillar.api.app import create_app
from caterpillar.services import accounts
from caterpillar.services.context import open_context


def client(app, token=None, address="127.0.0.1"):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return TestClient(app, "http://localhost", headers=headers, client=(address, 1))


def sql(context, statement):
    with context.engine.begin() as connection:
        return connection.scalars(text(statement)).all()


def upload(http, hertz, seconds=0.1):
    files = {"file": (f"{hertz}.wav", wav(tone(hertz, seconds)))}
    return http.post("/v1/sounds", files=files, data={"corpus": "mine"})


@pytest.fixture
def limited(settings):
    """Two applications on one database, and the tokens of an admin and a contributor."""
    limits = {"rate_limit": 8, "anonymous_rate_limit": 2, "quota_bytes": 50_000, "quota_jobs": 2}
    with open_context(settings.model_copy(update=limits)) as context:
        tokens = [
            accounts.add_account(context, r, r).token.secret for r in ("admin", "contributor")
        ]
        yield context, [create_app(context), create_app(context)], *tokens


def test_without_accounts_only_loopback_is_admin(context):
    app = create_app(context)
    here, elsewhere = client(app), client(app, address="192.0.2.1")
    assert [ok(http.get("/v1/session"))["role"] for http in (here, elsewhere)] == [
        "admin",
        "nobody",
    ]
    assert ok(here.get("/v1/session", headers={"X-Forwarded-For": "192.0.2.1"}))["role"] == "nobody"
    ok(upload(here, 220))
    token = ok(here.post("/v1/accounts", json={"name": "Only", "role": "admin"}))["token"]["secret"]
    assert (
        token.removeprefix("caterpillar_") not in sql(context, "SELECT token::text FROM token")[0]
    )
    assert ok(here.get("/v1/sounds"))["items"] == []

    assert "--last" in problem(client(app, token).delete("/v1/accounts/only"), 409)["fix"]
    ok(client(app, token).delete("/v1/accounts/only?last=true"))
    assert [len(ok(http.get("/v1/sounds"))["items"]) for http in (here, elsewhere)] == [1, 0]

    token = accounts.add_account(context, "again", "admin").token.secret
    brief = ok(client(app, token).post("/v1/tokens", json={"name": "brief", "days": 1e-9}))
    problem(client(app, brief["secret"]).get("/v1/session"), 401)


def test_rate_limits_hold_across_processes_and_spare_admins(limited):
    context, apps, admin, token = limited
    for secret, most in ((token, 8), (None, 2)):
        ok(client(apps[0], secret).get("/v1/session"))
        # The clock's minute must not end in between.
        sql(context, "UPDATE request_count SET minute = now() + interval '1 hour' RETURNING 1")
        answers = [client(apps[n % 2], secret).get("/v1/session") for n in range(most)]
        assert [answer.status_code for answer in answers] == [200] * (most - 1) + [429]
        assert 1 <= int(answers[-1].headers["retry-after"]) <= 60
    ok(client(apps[0], address="192.0.2.1").get("/v1/session"))
    assert all(client(apps[0], admin).get("/v1/session").is_success for _ in range(9))
    sql(context, "UPDATE request_count SET minute = now() - interval '1 minute' RETURNING 1")
    ok(client(apps[0], token).get("/v1/session"))


def test_quotas_refuse_whole_requests(limited):
    context, apps, admin, token = limited
    http = client(apps[0], token)
    first = ok(upload(http, 220))
    for seconds in (0.3, 1):
        assert problem(upload(http, 330, seconds), 413)["allowed"] == {"most": 50_000}
    ok(upload(http, 440))
    assert upload(client(apps[1], token), 550).headers["retry-after"]
    assert sql(context, "SELECT name FROM sound_file ORDER BY 1") == ["220.wav", "440.wav"]
    assert sum(path.is_file() for path in (context.settings.home / "blobs").rglob("*")) == 2
    ok(http.post(f"/v1/jobs/{first['job']['id']}/cancel"))
    ok(upload(http, 550))
    ok(upload(client(apps[0], admin), 330, 1))

"""Callers of a server that has accounts."""

import uuid
from dataclasses import replace

import httpx
from tests.support.calls import ok


def calling(server, token=None, **options):
    """The same server, for the holder of a token or for nobody."""
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    # Loading certificates would take longer than most of these tests.
    http = httpx.Client(
        base_url=server.url, headers=headers, timeout=120, trust_env=False, verify=False, **options
    )
    caller = replace(
        server, http=http, settings=server.settings.model_copy(update={"token": token})
    )
    caller.token = token
    return caller


def new_account(admin, role="contributor"):
    """A caller with `name` and `token_id`."""
    made = ok(admin.http.post("/v1/accounts", json={"name": uuid.uuid4().hex[:8], "role": role}))
    caller = calling(admin, made["token"]["secret"])
    caller.name, caller.token_id = made["account"]["name"], made["token"]["id"]
    return caller


def named(caller, plural, name):
    return ok(caller.http.get(f"/v1/{plural}", params={"name": name}))["items"][0]


def share(owner, corpus, *readers, public=False):
    path = f"/v1/corpora/{named(owner, 'corpora', corpus)['id']}/sharing"
    body = {"accounts": [reader.name for reader in readers], "public": public}
    return ok(owner.http.put(path, json=body))

"""Finds what a person names."""

from urllib.parse import quote

from caterpillar.cli.client import Client, Json
from caterpillar.errors import ConflictError, NotFoundError

PATHS = {"corpus": "/v1/corpora", "category": "/v1/categories"}


def account_path(name: str) -> str:
    return f"/v1/accounts/{quote(name, safe='', errors='replace')}"


def find_class(client: Client, kind: str, name: str) -> Json:
    """A corpus or a category."""
    found: Json = client.get(PATHS[kind], name=name)["items"][0]
    return found


def find_sound(client: Client, name: str) -> Json:
    """The sound with this name, or else with this id."""
    found = list(client.items("/v1/sounds", name=name))
    if len(found) > 1:
        raise ConflictError(
            f"{len(found)} sounds are named '{name}'.",
            allowed=[sound["id"] for sound in found],
            fix="Give the id of one.",
        )
    if found:
        return found[0]
    if name.isascii() and name.isdecimal():
        return client.get(f"/v1/sounds/{name}")
    near = client.get("/v1/sounds", name_contains=name, limit=1)["items"]
    raise NotFoundError(
        f"There is no sound named '{name}'.",
        fix=f"Did you mean '{near[0]['name']}'?" if near else "`caterpillar sound list` has them.",
    )

"""Finds what a person names."""

import os
from pathlib import Path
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


def find_model(client: Client, name: str) -> Json:
    found: Json = client.get("/v1/models", name=name)["items"][0]
    return found


def find_sound(client: Client, name: str) -> Json:
    if found := _by_name_or_id(client, "sounds", name):
        return found
    near = client.get("/v1/sounds", name_contains=Path(name).name or name, limit=1)["items"]
    fix = f"Did you mean '{near[0]['name']}'?" if near else _how_to_find("sound", name, "add")
    raise NotFoundError(f"There is no sound named '{name}'.", fix=fix)


def find_target(client: Client, name: str) -> Json:
    if found := _by_name_or_id(client, "targets", name):
        return found
    raise NotFoundError(
        f"There is no target named '{name}'.", fix=_how_to_find("target", name, "target add")
    )


def _how_to_find(thing: str, name: str, adding: str) -> str:
    if os.path.isfile(name):  # noqa: PTH113 - Path.is_file raises for a name that is too long
        return f"It is a file here. Store it first, with `caterpillar {adding}`."
    return f"`caterpillar {thing} list` has them."


def _by_name_or_id(client: Client, things: str, name: str) -> Json | None:
    found = list(client.items(f"/v1/{things}", name=name))
    if len(found) > 1:
        raise ConflictError(
            f"{len(found)} {things} are named '{name}'.",
            allowed=[thing["id"] for thing in found],
            fix="Give the id of one.",
        )
    if found:
        return found[0]
    return client.get(f"/v1/{things}/{name}") if name.isascii() and name.isdecimal() else None

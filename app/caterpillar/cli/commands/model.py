"""`caterpillar model`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from caterpillar.cli.client import Client, Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say, warn
from caterpillar.cli.files import check_writable, open_to_read, printable
from caterpillar.cli.lookup import find_model
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, confirm_deletion, print_json, print_record
from caterpillar.cli.table import print_table
from caterpillar.cli.waiting import wait_for_result
from caterpillar.errors import InvalidInputError
from caterpillar.formats.json_documents import read_json

COLUMNS = ("id", "name", "kind", "corpus", "size")

Name = Annotated[str, typer.Argument(help="The model's name.")]
Kind = Annotated[str, typer.Option("--kind", metavar="KIND", help="See `caterpillar model kinds`.")]

model = typer.Typer(help="Train, inspect, download and delete models.")


@model.command()
def train(
    name: Name,
    kind: Kind,
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="A corpus to learn from.")
    ] = None,
    sources: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="FILE", help="A file to learn from. Repeat it for more."),
    ] = None,
    order: Annotated[int | None, typer.Option(metavar="N", help="As --set order=N.")] = None,
    symbol: Annotated[str | None, typer.Option(metavar="S", help="As --set symbol=S.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="An option of the kind."),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Take the place of a model of this name.")
    ] = False,
    extend: Annotated[
        bool, typer.Option("--extend", help="Add to what the model of this name has learned.")
    ] = False,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Train a model on a corpus, on files, or on both."""
    if replace and extend:
        raise InvalidInputError("--replace and --extend exclude each other.")
    shorthands = {"order": order, "symbol": symbol}
    given = [f"{key}={value}" for key, value in shorthands.items() if value is not None]
    form = {
        "name": name,
        "kind": kind,
        "options": json.dumps(_options([*given, *(settings or ())])),
        "mode": "replace" if replace else "extend" if extend else "create",
    } | ({} if corpus is None else {"corpus": corpus})
    with ExitStack() as stack:
        files = [
            ("file", (printable(path.name), stack.enter_context(open_to_read(path))))
            for path in sources or ()
        ]
        client = stack.enter_context(connect(server, jobs=1))
        job = client.request("POST", "/v1/models", data=form, files=files)["job"]
        result = wait_for_result(client, job["id"], "Training")
        for warning in result["warnings"]:
            warn(warning)
        print_record(client.get(f"/v1/models/{result['model_id']}"), as_json)


@model.command()
def kinds(as_json: AsJson = False, server: Server = None) -> None:
    """List what can be trained, with the options of each kind."""
    with connect(server) as client:
        found = client.get("/v1/models/kinds")["items"]
    if as_json:
        print_json(found)
        return
    for kind in found:
        print(f"{kind['name']}: {kind['description']}")
        for key, option in kind["options"].items():
            default = f"={json.dumps(option['default'])}" if "default" in option else ""
            print(f"  {key}{default}  {option.get('description', '')}")


@model.command("list")
def list_models(
    kind: Annotated[str | None, typer.Option(help="Only those of this kind.")] = None,
    corpus: Annotated[str | None, typer.Option(help="Only those attached to it.")] = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """List models, oldest first. Sizes are bytes."""
    with connect(server) as client:
        found = list(client.items("/v1/models", kind=kind, corpus=corpus))
    if as_json:
        print_json(found)
    else:
        print_table([{column: item[column] for column in COLUMNS} for item in found])
        say(f"{count(len(found), 'model')}.")


@model.command()
def show(name: Name, as_json: AsJson = False, server: Server = None) -> None:
    """Show a model's options, sources and summary."""
    with connect(server) as client:
        print_record(client.get(_path(client, name)), as_json)


@model.command()
def download(
    name: Name,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")],
    server: Server = None,
) -> None:
    """Save a model's data."""
    check_writable(output)
    with connect(server) as client:
        client.download(f"{_path(client, name)}/data", output)
    say(f"Wrote {printable(output)}.")


@model.command()
def upload(
    name: Name,
    file: Annotated[Path, typer.Argument(help="What `caterpillar model download` wrote.")],
    kind: Kind,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Store a model that was trained elsewhere."""
    with open_to_read(file) as data, connect(server) as client:
        print_record(client.upload("/v1/models/uploads", data, name=name, kind=kind), as_json)


@model.command()
def rename(
    name: Name,
    new_name: Annotated[str, typer.Argument(help="The new name.")],
    server: Server = None,
) -> None:
    """Give a model another name."""
    say(f"Renamed to {_change(server, name, {'name': new_name})['name']}.")


@model.command()
def attach(
    name: Name,
    corpus: Annotated[str, typer.Argument(help="The corpus.")],
    server: Server = None,
) -> None:
    """Make a model belong to a corpus."""
    say(f"Attached to {_change(server, name, {'corpus': corpus})['corpus']}.")


@model.command()
def detach(name: Name, server: Server = None) -> None:
    """Make a model belong to no corpus."""
    say(f"Detached {_change(server, name, {'corpus': None})['name']}.")


@model.command()
def delete(
    names: Annotated[list[str], typer.Argument(help="The models' names.")],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    server: Server = None,
) -> None:
    """Delete models. What they learned from stays."""
    with connect(server) as client:
        chosen = {_path(client, name): name for name in names}
        confirm_deletion(f"Delete {count(len(chosen), 'model')} for good?", [*chosen.values()], yes)
        for path in chosen:
            client.request("DELETE", path)
    say(f"Deleted {count(len(chosen), 'model')}.")


def _path(client: Client, name: str) -> str:
    return f"/v1/models/{find_model(client, name)['id']}"


def _change(server: str | None, name: str, change: Json) -> Json:
    with connect(server) as client:
        return client.request("PATCH", _path(client, name), json=change)


def _options(settings: list[str]) -> dict[str, Any]:
    """Values stay text, which the kind converts, unless they are JSON lists or objects."""
    options: dict[str, Any] = {}
    for setting in settings:
        key, sign, value = (part.strip() for part in printable(setting).partition("="))
        if not key or not sign:
            raise InvalidInputError("--set takes KEY=VALUE.", received=printable(setting))
        if key in options:
            raise InvalidInputError(f"The option '{key}' is given twice.", fix="Keep one of them.")
        is_json = value.startswith(("[", "{"))
        options[key] = read_json(value.encode(), f"The option '{key}'") if is_json else value
    return options

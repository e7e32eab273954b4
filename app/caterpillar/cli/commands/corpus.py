"""`caterpillar corpus`."""

from typing import Annotated

import typer

from caterpillar.cli.class_commands import Descendants, class_commands, report_deletion
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say, warn
from caterpillar.cli.lookup import find_class
from caterpillar.cli.member_commands import Name, Types, Where
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, Yes, confirm_deletion, print_json, print_record
from caterpillar.cli.table import print_table
from caterpillar.errors import InvalidInputError

LONGEST_BAR = 40

Expression = Annotated[str, typer.Argument(help="A corpus, a category, or an expression of them.")]

corpus = class_commands("corpus", "List, arrange, fill, measure, share and delete corpora.")


@corpus.command()
def show(name: Name, as_json: AsJson = False, server: Server = None) -> None:
    """Show a corpus's parents, children and size."""
    with connect(server) as client:
        print_record(find_class(client, "corpus", name), as_json)


@corpus.command()
def stats(
    expression: Expression,
    fields: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Default: duration,loudness,f0.")
    ] = None,
    types: Types = None,
    where: Where = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Show how features are spread over the units."""
    names = ",".join(fields or ["duration", "loudness", "f0"])
    with connect(server) as client:
        found = client.get(
            "/v1/statistics", corpus=expression, fields=names, type=types, where=where
        )
    if as_json:
        print_json(found)
        return
    features = found.pop("features")
    print_record(found, as_json=False)
    print()
    print_table([{"feature": name, **row} for name, row in features.items() if "mean" in row])
    for name, row in features.items():
        if "values" in row:
            print()
            counts = {**row["values"], None: row["missing"]}
            print_table([{name: value, "units": units} for value, units in counts.items()])


@corpus.command()
def histogram(
    expression: Expression,
    feature: Annotated[str, typer.Argument(help="Such as f0 or loudness.slope.")],
    bins: int = 20,
    low: Annotated[float | None, typer.Option("--min", help="Default: the lowest value.")] = None,
    high: Annotated[float | None, typer.Option("--max", help="Default: the highest.")] = None,
    log: Annotated[bool, typer.Option("--log", help="Bins of equal ratio.")] = False,
    types: Types = None,
    where: Where = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Draw the histogram of a feature."""
    axis = {"bins": bins, "min": low, "max": high, "scale": "log" if log else "linear"}
    with connect(server) as client:
        search = {"corpus": expression, "type": types, "where": where}
        found = client.get("/v1/statistics/histogram", field=feature, **search, **axis)
    if as_json:
        print_json(found)
        return
    if not (any(found["counts"]) or found["below"] or found["above"]):
        lacking = f"None of the {found['missing']:,} units has a value of {feature}."
        say(lacking if found["missing"] else "There are no such units.")
        return
    edges, most = found["edges"], max(1, *found["counts"])
    print_table(
        [
            {"from": start, "to": end, "units": units, "": "#" * round(LONGEST_BAR * units / most)}
            for start, end, units in zip(edges, edges[1:], found["counts"], strict=False)
        ]
    )
    say(f"{found['below']:,} below, {found['above']:,} above, {found['missing']:,} without value.")


@corpus.command()
def share(
    name: Name,
    readers: Annotated[
        list[str] | None, typer.Option("--with", metavar="ACCOUNT", help="Let it read the corpus.")
    ] = None,
    former: Annotated[
        list[str] | None, typer.Option("--without", metavar="ACCOUNT", help="Take that back.")
    ] = None,
    public: Annotated[
        bool, typer.Option("--public", help="Let anyone read it, even without an account.")
    ] = False,
    private: Annotated[
        bool, typer.Option("--private", help="First take back all that was given.")
    ] = False,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Change, or with no option show, who may read a corpus and those under it."""
    if public and private:
        raise InvalidInputError("A corpus cannot be both --public and --private.")
    with connect(server) as client:
        path = f"/v1/corpora/{find_class(client, 'corpus', name)['id']}/sharing"
        sharing = client.get(path)
        leaving = {account.strip().lower() for account in former or []}
        for account in sorted(leaving.difference(sharing["accounts"])):
            raise InvalidInputError(
                f"'{name}' is not shared with '{account}'.", allowed=sharing["accounts"]
            )
        if readers or former or public or private:
            kept = [] if private else [item for item in sharing["accounts"] if item not in leaving]
            is_public = public or (sharing["public"] and not private)
            body = {"public": is_public, "accounts": [*kept, *(readers or [])]}
            sharing = client.request("PUT", path, json=body)
    if (private or former) and (sharing["shared_through"] or sharing["public"]):
        warn(f"'{name}' is still {sharing['visibility']}, itself or through a corpus above it.")
    print_record(sharing, as_json)


@corpus.command()
def delete(
    name: Name,
    descendants: Descendants = False,
    sounds: Annotated[
        bool, typer.Option("--sounds", help="Also its sounds that no other corpus uses.")
    ] = False,
    yes: Yes = False,
    server: Server = None,
) -> None:
    """Delete a corpus. Its sounds and their units stay, unless --sounds is given."""
    options = {"descendants": descendants, "sounds": sounds}
    with connect(server) as client:
        path = f"/v1/corpora/{find_class(client, 'corpus', name)['id']}"
        if sounds and not yes:
            ids = set(
                client.request("DELETE", path, params={**options, "dry_run": True})["sound_ids"]
            )
            held = client.items("/v1/sounds", corpus=name)
            if names := [item["name"] for item in held if item["id"] in ids]:
                confirm_deletion(f"Delete {count(len(ids), 'sound')} for good?", names, yes)
        report_deletion(client.request("DELETE", path, params=options))

"""`caterpillar sequence`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.files import open_to_read
from caterpillar.cli.lookup import find_model, find_target
from caterpillar.cli.options import Server
from caterpillar.cli.recipes import require_corpus
from caterpillar.cli.records import AsJson, print_json, print_record
from caterpillar.cli.sound_files import sound_name
from caterpillar.cli.table import print_table

Model = Annotated[str | None, typer.Option(metavar="NAME", help="An n-gram model.")]
Corpus = Annotated[str | None, typer.Option(metavar="NAME", help="Or a corpus, counted now.")]
Symbol = Annotated[str | None, typer.Option(metavar="S", help="How to read the corpus.")]
Order = Annotated[int | None, typer.Option(metavar="N", help="The length of the runs.")]
Limit = Annotated[int, typer.Option(metavar="N", help="The most items in a list.")]
Hidden = Annotated[
    str | None,
    typer.Option(
        metavar="SYMBOLS", help="What gaps hold. By default voiceless phones and silence."
    ),
]

sequence = typer.Typer(help="Statistics, coverage, classes and gaps in the order of symbols.")


@sequence.command()
def stats(
    model: Model = None,
    corpus: Corpus = None,
    symbol: Symbol = None,
    order: Order = None,
    limit: Limit = 10,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Counts by order, the Zipf fit and held-out perplexity."""
    query = {"model": model, "corpus": corpus, "symbol": symbol, "order": order, "limit": limit}
    if found := _ask(server, "statistics", query, as_json):
        orders = found.pop("orders")
        commonest = [run for facts in orders for run in facts.pop("commonest")]
        _show(found, orders, commonest)


@sequence.command("count")
def count_run(
    symbols: Annotated[str, typer.Argument(help="Such as 'B4 C#5'.")],
    model: Model = None,
    corpus: Corpus = None,
    symbol: Symbol = None,
    limit: Limit = 10,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """How often a run of symbols occurs, and what follows it."""
    query = {"model": model, "corpus": corpus, "symbol": symbol, "limit": limit}
    if found := _ask(server, "frequency", query | {"symbols": symbols}, as_json):
        following = [{"then": run["symbols"], "count": run["count"]} for run in found["following"]]
        _show({"count": found["count"]}, following)


@sequence.command()
def compare(
    other: Annotated[str, typer.Argument(help="The corpus to compare with.")],
    model: Model = None,
    corpus: Corpus = None,
    symbol: Symbol = None,
    order: Order = None,
    limit: Limit = 10,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """How well another corpus is predicted, and where the histograms differ."""
    query = {"model": model, "corpus": corpus, "symbol": symbol, "order": order, "limit": limit}
    if found := _ask(server, "comparison", query | {"other": other}, as_json):
        _show(found, found.pop("differences"))


@sequence.command()
def coverage(
    target: Annotated[str, typer.Argument(help="A file, or a stored target's name or id.")],
    model: Model = None,
    corpus: Corpus = None,
    symbol: Symbol = None,
    order: Order = None,
    segment: Annotated[str | None, typer.Option(help="How to cut a recording.")] = None,
    limit: Limit = 30,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Which transitions of a target are lacking, and so what to record next."""
    query = {"model": model, "corpus": corpus, "symbol": symbol, "order": order, "limit": limit}
    with connect(server) as client:
        if Path(target).is_file():
            with open_to_read(Path(target)) as file:
                stored = client.upload("/v1/targets", file, name=sound_name(Path(target).name))
        else:
            stored = find_target(client, target)
        found = client.get(
            "/v1/sequences/coverage", target_id=stored["id"], segment=segment, **query
        )
    if as_json:
        print_json(found)
        return
    _show({}, found["missing"])
    say(
        f"{found['covered']:,} of the target's {count(found['total'], 'run')} of {found['order']}"
        f" are covered. Lacking: {count(found['distinct_missing'], 'different one')}."
    )


@sequence.command()
def classes(
    model: Model = None,
    corpus: Corpus = None,
    symbol: Symbol = None,
    number: Annotated[int | None, typer.Option("--count", help="How many; 8 by default.")] = None,
    min_count: Annotated[int | None, typer.Option(help="Leave out rarer symbols; 10.")] = None,
    store: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Make them categories of the corpus's units, under NAME."
        ),
    ] = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """A hierarchy of symbols that have like neighbours."""
    query = {"model": model, "corpus": corpus, "symbol": symbol, "count": number}
    query |= {"min_count": min_count}
    with connect(server) as client:
        if store is None:
            found = client.get("/v1/sequences/classes", **query)["items"]
        else:
            corpus = corpus or (find_model(client, model)["corpus"] if model else None)
            require_corpus(corpus, {})
            query |= {"corpus": corpus, "name": store}
            found = client.post("/v1/sequences/categories", **query)["items"]
    if as_json:
        print_json(found)
        return
    for item in found:
        name = item.get("name") or ".".join(map(str, item["path"])) or "all"
        members = f": {' '.join(item['symbols'])}" if item["is_leaf"] else ""
        print(f"{'  ' * len(item['path'])}{name}{members}")


@sequence.command()
def fill(
    symbols: Annotated[str, typer.Argument(help="With ? for each to predict, as 'B4 ? D5'.")],
    model: Model = None,
    corpus: Corpus = None,
    symbol: Symbol = None,
    order: Order = None,
    variant: Annotated[
        str | None, typer.Option(metavar="V", help="full, partial or uninformed, for hidden runs.")
    ] = None,
    hidden: Hidden = None,
    limit: Limit = 5,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Rank the candidates for each gap, from both its sides."""
    query = {"model": model, "corpus": corpus, "symbol": symbol, "order": order, "limit": limit}
    query |= {"symbols": symbols, "variant": variant, "hidden": hidden}
    if found := _ask(server, "completion", query, as_json):
        gaps = found["gaps"]
        rows = [{"position": gap["position"], **one} for gap in gaps for one in gap["candidates"]]
        _show({"best": found["text"]}, rows)


@sequence.command()
def trials(
    model: Model = None,
    corpus: Corpus = None,
    symbol: Symbol = None,
    hidden: Hidden = None,
    other: Annotated[
        str | None, typer.Option(metavar="NAME", help="A corpus to test on, in place of ten folds.")
    ] = None,
    min_probability: Annotated[float, typer.Option(help="Drop less likely guesses.")] = 0,
    pair_share: Annotated[float, typer.Option(help="Keep this share of the pairs.")] = 1,
    stop_at_silence: Annotated[
        bool, typer.Option("--stop-at-silence", help="Predict nothing beyond one.")
    ] = False,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """How many guesses each variant of gap prediction needs on held-out lines."""
    query: Json = {"model": model, "corpus": corpus, "symbol": symbol, "hidden": hidden}
    query |= {"other": other, "min_probability": min_probability, "pair_share": pair_share}
    if found := _ask(server, "trials", query | {"stop_at_silence": stop_at_silence}, as_json):
        _show(found)


def _ask(server: str | None, question: str, query: Json, as_json: bool) -> Json | None:
    """The answer, unless it has been printed as JSON."""
    with connect(server) as client:
        found = client.get(f"/v1/sequences/{question}", **query)
    if as_json:
        print_json(found)
    return None if as_json else found


def _show(record: Json, *tables: list[dict[str, Any]]) -> None:
    if record:
        print_record(record, as_json=False)
    for rows in filter(None, tables):
        print()
        print_table(
            [{k: " ".join(v) if isinstance(v, list) else v for k, v in r.items()} for r in rows]
        )

"""`caterpillar phones`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say, warn
from caterpillar.cli.options import Corpus, Server
from caterpillar.cli.phone_labelling import label_phones, labelling_summary
from caterpillar.cli.records import AsJson, print_json
from caterpillar.cli.table import print_table
from caterpillar.cli.waiting import wait_for_result

Model = Annotated[
    str | None, typer.Option(metavar="NAME", help="A phone model, in place of the corpus's own.")
]
_COLUMNS = ("unit_id", "sound", "start", "end", "phone", "reason", "heard", "confidence", "shift")

phones = typer.Typer(help="Predict the phones of recorded speech, and find suspect labels.")


@phones.command()
def label(
    corpus: Annotated[str, typer.Option(metavar="NAME", help="The corpus.")],
    model: Model = None,
    draft: Annotated[
        bool, typer.Option("--draft", help="Recognise the phones of sounds with no transcript too.")
    ] = False,
    again: Annotated[
        bool, typer.Option("--again", help="Replace predicted phones that nobody has edited.")
    ] = False,
    min_fit: Annotated[
        float | None,
        typer.Option(min=0, max=1, help="How well a transcript must fit. Default: 0.45."),
    ] = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Align the sounds that have a transcript but no phones. Given labels are never changed."""
    with connect(server, jobs=1) as client:
        # As text, since JSON has no NaN for the server to refuse.
        least = None if min_fit is None else str(min_fit)
        result = label_phones(client, corpus, model=model, draft=draft, again=again, min_fit=least)
    if as_json:
        print_json(result)
    else:
        print(labelling_summary(result), flush=True)
    for warning in result["warnings"]:
        warn(warning)
    if silent := result["without_transcript"]:
        say(f"Passed over {count(silent, 'sound')} with no transcript. --draft labels those too.")
    for failure in result["failures"]:
        say(f"Failed: {failure['sound']}: {failure['reason']}")
    if result["failures"]:
        raise typer.Exit(1)
    if not (again or silent or result["unit_count"] or result["warnings"]):
        say("No sound was waiting for them. --again replaces phones that were predicted.")


@phones.command()
def check(
    corpus: Corpus,
    model: Model = None,
    min_confidence: Annotated[
        float | None,
        typer.Option(min=0, max=1, help="A label with less is suspect. Default: 0.01."),
    ] = None,
    limit: Annotated[int, typer.Option(min=1, metavar="N", help="The most to list.")] = 30,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """List the phone labels that a model doubts, the worst first."""
    with connect(server, jobs=1) as client:
        least = None if min_confidence is None else str(min_confidence)
        accepted = client.post(
            "/v1/phones/checks", corpus=corpus, model=model, min_confidence=least, limit=limit
        )
        result = wait_for_result(client, accepted["job"]["id"], "Checking")
    if as_json:
        print_json(result)
    else:
        print_table([{key: item[key] for key in _COLUMNS} for item in result["suspects"]])
    for warning in result["warnings"]:
        warn(warning)
    say(f"Suspect: {result['suspect_count']:,} of {count(result['checked'], 'label')}.")


@phones.command()
def export(
    corpus: Corpus,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="Made if new.")],
    server: Server = None,
) -> None:
    """Write each sound's words and phones as a TextGrid. Existing files are left as they are."""
    from caterpillar.cli.phone_files import save_textgrids

    with connect(server) as client:
        written, kept = save_textgrids(client, corpus, output)
    say(f"Wrote {count(written, 'TextGrid')}." + (f" Already there: {kept:,}." if kept else ""))

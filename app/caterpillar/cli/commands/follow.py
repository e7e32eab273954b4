"""`caterpillar follow`."""

import json
import threading
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.files import naming, open_to_read, printable
from caterpillar.cli.options import Server
from caterpillar.cli.sidecars import load_score
from caterpillar.formats.note_names import note_name

if TYPE_CHECKING:
    from caterpillar.audio.types import Samples
    from caterpillar.cli.conversation import Conversation

BLOCK_SECONDS = 0.01
HEADING = "    time     onset  score_time      beat  tempo  confidence  notes"


def follow(
    audio: Annotated[Path, typer.Argument(help="A recording of the performance.")],
    score: Annotated[Path, typer.Argument(help="MIDI or MusicXML. It is stored as a target.")],
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="A stored follower model.")
    ] = None,
    score_time: Annotated[
        float, typer.Option(metavar="SECONDS", help="Where in the score the player begins.")
    ] = 0,
    tuning: Annotated[
        float | None, typer.Option(metavar="CENTS", help="Above A = 440 Hz. Default: estimated.")
    ] = None,
    fast: Annotated[bool, typer.Option("--fast", help="Do not wait for real time.")] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print every position, as a line of JSON.")
    ] = False,
    server: Server = None,
) -> None:
    """Play a recording to the live score follower, and show each note as it is recognised."""
    from caterpillar.audio.decode import open_blocks

    load_score(score)
    with naming(audio), open_blocks(audio) as (header, blocks), connect(server) as client:
        with open_to_read(score) as file:
            target = client.upload("/v1/targets", file, name=printable(score.name))
        start = {"type": "start", "target_id": target["id"], "sample_rate": header.sample_rate}
        start |= {"model": model, "score_time": score_time, "tuning_cents": tuning}
        with ThreadPoolExecutor(1) as sender, client.converse("/v1/follow") as conversation:
            conversation.send(start)
            total, over = conversation.receive()["note_count"], threading.Event()
            sent = sender.submit(_play, conversation, blocks, header.sample_rate, fast, over)
            try:
                heard = _show_positions(conversation, as_json)
            finally:
                over.set()
        sent.result()
    say(f"Recognised {heard:,} of {count(total, 'note')}.")


def _play(
    conversation: "Conversation",
    blocks: Iterable["Samples"],
    sample_rate: int,
    fast: bool,
    over: threading.Event,
) -> None:
    from caterpillar.audio.channels import mix_down

    size = sample_rate // 2 if fast else round(BLOCK_SECONDS * sample_rate)
    due = time.monotonic()
    try:
        for block in map(mix_down, blocks):
            for first in range(0, len(block), size):
                piece = block[first : first + size]
                due += 0 if fast else len(piece) / sample_rate
                if over.wait(due - time.monotonic()):
                    return
                conversation.send(piece.astype("<f4").tobytes())
    finally:
        conversation.send({"type": "stop"})


def _show_positions(conversation: "Conversation", as_json: bool) -> int:
    """Gives the number of notes that were recognised."""
    heard = set()
    if not as_json:
        print(HEADING)
    while (position := conversation.receive())["type"] == "position":
        heard.update(position["notes"])
        if as_json or position["is_new"]:
            print(json.dumps(position) if as_json else _line(position), flush=True)
    return len(heard)


def _line(position: Json) -> str:
    numbers = "{time:8.3f}{onset:10.3f}{score_time:12.3f}{beat:10.2f}{tempo:7.0f}{confidence:12.2f}"
    return f"{numbers.format_map(position)}  {' '.join(map(note_name, position['pitches']))}"

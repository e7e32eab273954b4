"""`caterpillar osc`."""

import ipaddress
import socket
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, warn
from caterpillar.cli.files import printable
from caterpillar.cli.options import Server
from caterpillar.cli.recipes import (
    CorpusToDrawOn,
    PresetName,
    RecipeFile,
    RecipeSettings,
    recipe_changes,
    require_corpus,
)
from caterpillar.errors import InvalidInputError, UnavailableError

DEFAULT_PORT = 8766


def osc(
    corpus: CorpusToDrawOn = None,
    preset: PresetName = None,
    recipe: RecipeFile = None,
    settings: RecipeSettings = None,
    lookahead: Annotated[
        int, typer.Option(metavar="UNITS", help="Target units to await before choosing one.")
    ] = 0,
    feature: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="One that will be sent, to load it now. Repeatable."),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Fetch the corpus's sounds here, for a patch to play."),
    ] = None,
    audio: Annotated[bool, typer.Option("--audio", help="Send the result's audio too.")] = False,
    input_rate: Annotated[
        int | None, typer.Option(metavar="HZ", help="Accept mono audio at this rate as the target.")
    ] = None,
    host: Annotated[str, typer.Option(help="The IP address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="UDP. 0 takes any free port.")
    ] = DEFAULT_PORT,
    reply_port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="Default: the port that a message came from."),
    ] = None,
    server: Server = None,
) -> None:
    """Synthesise live for Max, Pd or SuperCollider over OSC, until Ctrl-C."""
    from caterpillar.cli.osc_bridge import Bridge, SoundFolder

    changes = recipe_changes(recipe, settings)
    require_corpus(corpus, changes)
    start: Json = {"type": "start", "corpus": corpus, "preset": preset, "recipe": changes}
    start |= {"lookahead": lookahead, "features": feature or [], "audio": audio}
    start |= {"input": None if input_rate is None else {"sample_rate": input_rate}}
    folder = folder and _made(folder)
    with (
        _listen(host, port, reply_port) as udp,
        connect(server) as client,
        client.converse("/v1/live") as conversation,
    ):
        conversation.send(start)
        ready = conversation.receive()
        for warning in ready["warnings"]:
            warn(warning)
        sounds = SoundFolder(client, folder) if folder else None
        bridge = Bridge(conversation, udp, reply_port, sounds)
        bridge.take_ready(ready)
        place, units = "{} port {}".format(*udp.getsockname()), count(ready["unit_count"], "unit")
        print(f"Listening for OSC at {place}, with {units}. Ctrl-C stops it.", flush=True)
        bridge.run()


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InvalidInputError(
            f"The folder {printable(folder)} cannot be made: {error.strerror}."
        ) from None
    return folder.resolve()


def _listen(host: str, port: int, reply_port: int | None) -> socket.socket:
    try:
        address = ipaddress.ip_address("127.0.0.1" if host == "localhost" else host.strip("[]"))
    except ValueError:
        raise InvalidInputError(
            "--host is not an IP address.", received=host, fix="Write it like 127.0.0.1."
        ) from None
    if reply_port == port:
        raise InvalidInputError(
            "--reply-port is the same as --port, so the bridge would answer itself.", received=port
        )
    if not address.is_loopback:
        warn(f"OSC has no passwords: whoever reaches {host} can hear and steer every corpus.")
    udp = socket.socket(
        socket.AF_INET6 if address.version == 6 else socket.AF_INET, socket.SOCK_DGRAM
    )
    try:
        udp.bind((str(address), port))
    except OSError as error:
        udp.close()
        raise UnavailableError(
            f"Cannot listen on {host}:{port}: {error.strerror}.", fix="Choose another --port."
        ) from None
    return udp

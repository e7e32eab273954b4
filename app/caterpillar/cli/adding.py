"""Sends sounds with their sidecars to a corpus, and waits for them."""

import io
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from caterpillar.cli.cleaning import Cleaning
from caterpillar.cli.client import Client, Json, ProblemError
from caterpillar.cli.console import count, progress, say, warn
from caterpillar.cli.files import open_to_read
from caterpillar.cli.phone_labelling import label_phones, labelling_summary
from caterpillar.cli.sidecars import choose_labels, choose_score
from caterpillar.cli.sound_files import SoundFile, sound_name
from caterpillar.cli.sound_jobs import Outcome
from caterpillar.cli.transcripts import holds_transcript
from caterpillar.errors import CaterpillarError, InvalidInputError, QuotaError, UnreadableFileError


def add_sounds(
    client: Client,
    sounds: Sequence[SoundFile],
    corpus: str,
    segment: str | None = None,
    categories: Sequence[str] = (),
    folder_categories: bool = False,
    credits: Mapping[str, str | None] | None = None,
    cleaning: Cleaning | None = None,
) -> Outcome:
    """Send the files and wait for their analysis, going on past those that fail."""
    outcome, cleaning = Outcome(), cleaning or Cleaning()
    with progress(f"Sending {count(len(sounds), 'file')}") as advance:
        for number, sound in enumerate(sounds):
            advance(number / len(sounds), sound.name)
            own = [*categories, *(sound.folders if folder_categories else ())]
            form = {"name": sound.name, "corpus": corpus, "segment": segment or "", "category": own}
            form |= {key: value for key, value in (credits or {}).items() if value}
            try:
                outcome.expect(sound.path, _send(client, sound, form, cleaning))
            except (ProblemError, UnreadableFileError) as error:
                if _would_recur(error, [corpus, segment, cleaning.noise_region, *categories]):
                    raise
                outcome.failures.append((sound.path, str(error)))
    outcome.wait(client, "Analysing")
    if outcome.awaiting_phones:
        _align_transcripts(client, corpus, outcome)
    return outcome


def _align_transcripts(client: Client, corpus: str, outcome: Outcome) -> None:
    """A sound that gets no phones stays as grains: its text may be no transcript at all."""
    try:
        result = label_phones(client, corpus, only_waiting=True)
    except ProblemError as error:
        warn(f"The transcripts were not aligned, so the sounds cannot speak yet. {error}")
        return
    for warning in result["warnings"]:
        warn(warning)
    for failure in result["failures"]:
        warn(f"{failure['sound']} got no phones. {failure['reason']}")
    say(labelling_summary(result))
    for sound in result["sounds"]:
        if sound["sound_id"] in outcome.awaiting_phones:
            outcome.units += sound["unit_count"] - outcome.awaiting_phones[sound["sound_id"]]


def _send(client: Client, sound: SoundFile, form: Json, cleaning: Cleaning) -> Json:
    with ExitStack() as stack:
        files = {"file": (sound.name, stack.enter_context(open_to_read(sound.path)))}
        if sound.transcript is not None:
            files["transcript"] = ("transcript.txt", io.BytesIO(sound.transcript.encode()))
        for kind, path in _chosen_sidecars(sound).items():
            if path is not None:
                try:
                    files[kind] = (sound_name(path.name), stack.enter_context(open_to_read(path)))
                except UnreadableFileError as error:
                    warn(str(error))
        return client.request(
            "POST", "/v1/sounds", data=form | cleaning.form(), files=files | cleaning.files(stack)
        )


def _chosen_sidecars(sound: SoundFile) -> dict[str, Path | None]:
    texts = sound.sidecars.get("labels", ())
    prose = list(filter(holds_transcript, texts))
    timed = [path for path in texts if path not in prose]
    return {
        "labels": choose_labels(timed) if timed else None,
        "score": choose_score(sound.sidecars.get("score", ())),
        "transcript": prose[0] if prose else None,
    }


def _would_recur(error: CaterpillarError, options: Sequence[str | None]) -> bool:
    """Whether the fault is in the options or the server, so that every file would meet it."""
    if error.code == InvalidInputError.code:
        return error.received is None or error.received in options
    return error.code == QuotaError.code or error.status in (401, 403, 404, 503)

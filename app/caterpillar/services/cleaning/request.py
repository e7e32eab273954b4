"""What a user asks to have done about a sound's noise, as the arguments of a job.

A sound's `cleaning` names its steps, as in `cancel:0123456789ab+wpe`, with the start of the backing
track's hash.
"""

import re
from dataclasses import dataclass
from typing import Any, BinaryIO

from sqlalchemy import Connection, Row

from caterpillar.errors import ConflictError, InvalidInputError, UnreadableFileError
from caterpillar.services.blobs import Keep, release_blobs, storing
from caterpillar.services.context import Context
from caterpillar.store import cleaning, jobs, sounds
from caterpillar.store.blobs import Blob

JOB_KIND = "clean_sound"
SHORTEST_REGION = 0.1

_CANCEL = "cancel:"
_SECONDS = r"\s*(\d{1,7}(?:\.\d*)?|\.\d+)\s*"


@dataclass(frozen=True)
class Treatment:
    """What is None stays as it is, unless `restore` first goes back to the original audio."""

    dereverb: str | None = None
    backing: BinaryIO | None = None
    noise_region: str | None = None
    restore: bool = False

    def keep_backing(self, keep: Keep) -> Blob | None:
        if self.backing and not self.backing.read(1):
            raise UnreadableFileError("The backing track is empty.")
        return keep(self.backing) if self.backing else None

    def steps(self, backing: Blob | None, before: str | None = None) -> str | None:
        """The sound's `cleaning` afterwards."""
        done = before.split("+") if before and not self.restore else []
        cancelled = next((step for step in done if step.startswith(_CANCEL)), None)
        dereverb = self.dereverb or next((step for step in done if step != cancelled), None)
        cancel = _CANCEL + backing.hash[:12] if backing else cancelled
        return "+".join(filter(None, (cancel, dereverb))) or None

    def changes(
        self, connection: Connection, sound_id: int, backing: Blob | None
    ) -> dict[str, Any]:
        """For `apply_changes`; empty if the sound is that way already."""
        sound = sounds.get_file(connection, sound_id)
        changes: dict[str, Any] = {}
        if self.noise_region and (region := parse_region(self.noise_region)) != sound.noise_region:
            changes["noise_region"] = region
        before = sound.cleaning if sound.original_hash else None
        if (steps := self.steps(backing, before)) != before or (self.restore and steps):
            if backing:
                cleaning.hold_backing(connection, sound_id, backing)
            elif steps and steps.startswith(_CANCEL):
                raise ConflictError(
                    f"A backing track was cancelled in '{sound.name}', and cleaning starts again "
                    "from the original.",
                    fix="Give the backing track again, or restore the original.",
                )
            dereverb = next((s for s in (steps or "").split("+") if s and _CANCEL not in s), None)
            changes |= {"steps": steps, "dereverb": dereverb, "backing": backing and backing.hash}
        return changes


UNTREATED = Treatment()


def parse_region(text: str) -> list[float] | None:
    """Seconds from `1.5-3`, or None from `none`."""
    if text.strip().lower() == "none":
        return None
    match = re.fullmatch(f"{_SECONDS}[-\N{EN DASH}]{_SECONDS}", text)
    if match is None or float(match[2]) - float(match[1]) < SHORTEST_REGION - 1e-9:
        raise InvalidInputError(
            f"'{text}' is not a noise region of at least {SHORTEST_REGION} s.",
            received=text,
            fix="Write its start and end in seconds, as in 0-1.5, or none to take the mark away.",
        )
    return [float(match[1]), float(match[2])]


def request_cleaning(context: Context, sound_id: int, treatment: Treatment) -> Row[Any] | None:
    """The job, or None if there is nothing to do."""
    if treatment == UNTREATED:
        raise InvalidInputError(
            "No cleaning is asked for.",
            fix="Ask to dereverberate, cancel a backing track, mark a noise region or restore.",
        )
    with storing(context) as (connection, keep):
        sounds.get_sound(connection, sound_id, to_change=True)
        backing = treatment.keep_backing(keep)
        changes = treatment.changes(connection, sound_id, backing)
        job = enqueue_cleaning(connection, sound_id, changes) if changes else None
    release_blobs(context, [backing.hash] if backing else [])
    return job


def enqueue_cleaning(connection: Connection, sound_id: int, changes: dict[str, Any]) -> Row[Any]:
    arguments = {"sound_id": sound_id, "changes": changes}
    return jobs.find_active(connection, JOB_KIND, arguments) or jobs.enqueue(
        connection, JOB_KIND, arguments, base_file_id=sound_id
    )

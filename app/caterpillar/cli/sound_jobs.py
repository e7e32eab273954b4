"""Waits for the jobs that analyse or cut many sounds, and tells how they went."""

from dataclasses import dataclass, field
from pathlib import Path

import typer

from caterpillar.cli.client import Client, Json
from caterpillar.cli.console import count, say, warn
from caterpillar.cli.files import printable
from caterpillar.cli.waiting import failure_of, wait_for_jobs

MODE_HELP = (
    "How to cut: grain, onset, silence, foreground, pitch, novelty, file, labels, score or "
    "speech. "
    "Settings follow a colon, as in `grain:length=0.1` or `pitch:parts=yes`."
)


@dataclass
class Outcome:
    """Sounds are known by their paths, or once stored by their names."""

    added: int = 0
    unchanged: int = 0
    units: int = 0
    failures: list[tuple[Path, str]] = field(default_factory=list)
    awaiting_phones: dict[int, int] = field(default_factory=dict)
    """By the id of each sound that has only a transcript, how many units it has for now."""
    _queued: list[tuple[Path, int]] = field(default_factory=list)

    def expect(self, name: Path, answer: Json) -> None:
        """Note the server's answer to a request to add or cut a sound."""
        if answer["job"] is not None:
            self._queued.append((name, answer["job"]["id"]))
            return
        self.unchanged += 1
        for warning in answer["warnings"]:
            warn(f"{printable(name)}: {warning}")

    def wait(self, client: Client, title: str) -> None:
        jobs = wait_for_jobs(client, (id for _, id in self._queued), title)
        counted: set[int] = set()
        for name, id in self._queued:
            if failure := failure_of(jobs[id]):
                self.failures.append((name, str(failure)))
            elif id in counted:
                self.unchanged += 1
            else:
                counted.add(id)
                self.added += 1
                self.units += jobs[id]["result"]["unit_count"]
                if (result := jobs[id]["result"]).get("awaits_phones"):
                    self.awaiting_phones[result["sound_id"]] = result["unit_count"]
                for warning in jobs[id]["result"]["warnings"]:
                    warn(f"{printable(name)}: {warning}")

    def summary(self, corpus: str, verb: str = "analysed") -> str:
        parts = [f"{count(self.added, 'sound')} {verb} into {count(self.units, 'unit')}"]
        if self.unchanged:
            parts.append(f"{self.unchanged:,} already {verb}")
        if self.failures:
            parts.append(f"{len(self.failures):,} failed")
        return f"Corpus '{corpus}': {', '.join(parts)}."

    def report(self, corpus: str, verb: str = "analysed") -> None:
        """Print the summary and the failures, and exit with 1 if there are any."""
        print(self.summary(corpus, verb), flush=True)
        for name, reason in sorted(self.failures):
            say(f"Failed: {printable(name)}: {reason}")
        if self.failures:
            raise typer.Exit(1)

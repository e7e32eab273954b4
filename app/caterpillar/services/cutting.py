"""Cuts a stored sound, and keeps what was cut by labels in step with its label file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.analysis.segmentation import Segmentation, cut, parse_segmentation
from caterpillar.analysis.segmentation.labelled import label_warnings
from caterpillar.errors import InvalidInputError
from caterpillar.formats.labels import Label, read_labels, read_wav_cues
from caterpillar.services.curves import AnalysedFile
from caterpillar.services.segmentations import MANUAL, store_cuts
from caterpillar.services.sidecars import LABELS
from caterpillar.store import segmentations, sidecars


@dataclass(frozen=True)
class Holdings:
    """A sound's segmentations, and its label file if it has one."""

    runs: Sequence[Row[Any]]
    sidecar: Row[Any] | None

    @classmethod
    def of(cls, connection: Connection, sound_id: int) -> "Holdings":
        return cls(
            segmentations.of_sound(connection, sound_id),
            sidecars.find_sidecar(connection, sound_id, LABELS),
        )

    def find(self, segmentation: Segmentation) -> int | None:
        """The run that cut the sound this way, and from today's labels."""
        same = (run for run in self.runs if run.segment == str(segmentation))
        return max((run.id for run in same if not self._is_outdated(run)), default=None)

    def outdated(self) -> list[Row[Any]]:
        """Those cut from earlier labels, except the ones that are only kept for their edits."""
        return [
            run
            for run in self.runs
            if self._is_outdated(run) and (run.corpora or not run.is_edited)
        ]

    def _is_outdated(self, run: Row[Any]) -> bool:
        return (
            self.sidecar is not None
            and run.sidecar_hash != self.sidecar.content_hash
            and run.segment != MANUAL
            and parse_segmentation(run.segment).reads_labels
        )


@dataclass
class Cutter:
    """The caller holds the file's lock. An InvalidInputError leaves the transaction usable."""

    connection: Connection
    file: AnalysedFile
    audio_path: Path
    warnings: list[str] = field(default_factory=list)

    def ensure(self, segmentation: Segmentation) -> int:
        """The run that cuts the sound this way, which is made if need be."""
        holdings = Holdings.of(self.connection, self.file.id)
        if run_id := holdings.find(segmentation):
            return run_id
        sidecar, curves = holdings.sidecar, self.file.curves
        labels = self._labels(sidecar, segmentation.tier) if segmentation.reads_labels else []
        cuts = cut(curves, segmentation, labels)
        self.warnings += label_warnings(labels, curves.duration)
        stored = store_cuts(
            self.connection, self.file, cuts, str(segmentation), segmentation.version
        )
        if labels and sidecar:
            segmentations.record_sidecar(self.connection, stored.run_id, sidecar.content_hash)
        return stored.run_id

    def follow_labels(self) -> None:
        """Replace each segmentation that was cut from earlier labels, wherever it is used."""
        for old in Holdings.of(self.connection, self.file.id).outdated():
            try:
                new_id = self.ensure(parse_segmentation(old.segment))
            except InvalidInputError as error:
                self.warnings.append(f"Segmentation {old.id} keeps its old labels. {error.detail}")
                continue
            segmentations.hand_over(self.connection, old.id, new_id)
            if old.is_edited:
                self.warnings.append(
                    f"The new labels replace segmentation {old.id}, which was edited by hand. "
                    "It is kept, in no corpus."
                )
            else:
                segmentations.delete_segmentation(self.connection, old.id)

    def _labels(self, sidecar: Row[Any] | None, tier: str | None) -> list[Label]:
        if sidecar is not None:
            return read_labels(bytes(sidecar.content), tier)
        with self.audio_path.open("rb") as file:
            return read_wav_cues(file)

"""Cuts a stored sound, and keeps what was cut by labels or a score in step with that file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.alignment.fit import remarks
from caterpillar.analysis.segmentation import Segmentation, cut, parse_segmentation
from caterpillar.analysis.segmentation.labelled import label_warnings
from caterpillar.analysis.segmentation.spoken import PREDICTED, AwaitsPhonesError
from caterpillar.errors import InvalidInputError
from caterpillar.formats.labels import Label, read_labels, read_wav_cues
from caterpillar.services.curves import AnalysedFile
from caterpillar.services.notes import align_sidecar, store_notes
from caterpillar.services.segmentations import MANUAL, store_cuts
from caterpillar.services.sidecars import KINDS, SCORE, SPEECH_MODE, usual_modes
from caterpillar.services.speech.units import labelled_speech, store_speech
from caterpillar.speech.text.reading import read_text
from caterpillar.speech.voice.reconciling import Reader
from caterpillar.store import segmentations, sidecars


@dataclass(frozen=True)
class Holdings:
    """A sound's segmentations, and its sidecars by kind."""

    runs: Sequence[Row[Any]]
    sidecars: Mapping[str | None, Row[Any]]

    @classmethod
    def of(cls, connection: Connection, sound_id: int) -> "Holdings":
        found = (sidecars.find_sidecar(connection, sound_id, kind) for kind in KINDS)
        return cls(
            segmentations.of_sound(connection, sound_id), {row.kind: row for row in found if row}
        )

    def find(self, segmentation: Segmentation) -> int | None:
        """The run that cut the sound this way, and from today's sidecar."""
        same = (run for run in self.runs if run.segment == str(segmentation))
        return max((run.id for run in same if not self._is_outdated(run)), default=None)

    def outdated(self) -> list[Row[Any]]:
        """Those cut from an earlier sidecar, except the ones that are only kept for their edits."""
        return [
            run
            for run in self.runs
            if self._is_outdated(run) and (run.corpora or not run.is_edited)
        ]

    def _is_outdated(self, run: Row[Any]) -> bool:
        if run.segment == MANUAL or not self.sidecars:
            return False
        return self.sidecar_hash(parse_segmentation(run.segment)) not in (None, run.sidecar_hash)

    def sidecar_hash(self, segmentation: Segmentation) -> str | None:
        """Of what this way of cutting reads."""
        if segmentation.mode in (SPEECH_MODE, PREDICTED.name):
            return sidecars.speech_hash(self.sidecars.values())
        sidecar = self.sidecars.get(segmentation.sidecar)
        return None if sidecar is None else str(sidecar.content_hash)


@dataclass
class Cutter:
    """The caller holds the file's lock. An InvalidInputError leaves the transaction usable."""

    connection: Connection
    file: AnalysedFile
    audio_path: Path
    warnings: list[str] = field(default_factory=list)
    original_path: Path | None = None
    """A cleaned copy has no cue points."""
    read: Reader = read_text
    """How the corpus reads a transcript."""
    awaits_phones: bool = False
    """The sound has a transcript that a phone model is yet to align."""

    def ensure(self, segmentation: Segmentation) -> int:
        """The run that cuts the sound this way, which is made if need be."""
        holdings = Holdings.of(self.connection, self.file.id)
        if run_id := holdings.find(segmentation):
            return run_id
        if segmentation.mode == PREDICTED.name:
            # Given labels always come before predicted ones.
            if SPEECH_MODE not in usual_modes(list(holdings.sidecars.values())):
                raise AwaitsPhonesError
            return self.ensure(Segmentation(SPEECH_MODE))
        sidecar = holdings.sidecars.get(segmentation.sidecar)
        if segmentation.mode == SPEECH_MODE:
            speech = labelled_speech(holdings.sidecars, self.file, segmentation)
            run_id, warnings = store_speech(
                self.connection, self.file, speech, segmentation, self.read
            )
            self.warnings += warnings
        elif sidecar and sidecar.kind == SCORE:
            run_id = self._cut_by_score(segmentation, sidecar)
        else:
            run_id = self._cut(segmentation, sidecar)
        if read := holdings.sidecar_hash(segmentation):
            segmentations.record_sidecar(self.connection, run_id, read)
        return run_id

    def _cut_by_score(self, segmentation: Segmentation, sidecar: Row[Any]) -> int:
        alignment = align_sidecar(self.audio_path, sidecar, segmentation)
        self.warnings += remarks(alignment)
        return store_notes(self.connection, self.file, alignment, segmentation)

    def _cut(self, segmentation: Segmentation, sidecar: Row[Any] | None) -> int:
        curves = self.file.curves
        labels = self._labels(sidecar, segmentation.tier) if segmentation.reads_labels else []
        cuts = cut(curves, segmentation, labels)
        self.warnings += label_warnings(labels, curves.duration)
        stored = store_cuts(
            self.connection, self.file, cuts, str(segmentation), segmentation.version
        )
        return stored.run_id

    def follow_sidecars(self) -> None:
        """Replace each segmentation that was cut from an earlier sidecar, wherever it is used."""
        for old in Holdings.of(self.connection, self.file.id).outdated():
            segmentation = parse_segmentation(old.segment)
            units = "notes" if segmentation.sidecar == SCORE else "labels"
            try:
                new_id = self.ensure(segmentation)
            except AwaitsPhonesError:
                self.awaits_phones = not old.is_edited
                if old.is_edited:
                    self.warnings.append(
                        f"Segmentation {old.id} was edited, so it keeps its phones."
                    )
                continue
            except InvalidInputError as error:
                self.warnings.append(f"Segmentation {old.id} keeps its old {units}. {error.detail}")
                continue
            segmentations.hand_over(self.connection, old.id, new_id)
            if old.is_edited:
                self.warnings.append(
                    f"The new {units} replace segmentation {old.id}, which was edited by hand. "
                    "It is kept, in no corpus."
                )
            else:
                segmentations.delete_segmentation(self.connection, old.id)

    def _labels(self, sidecar: Row[Any] | None, tier: str | None) -> list[Label]:
        if sidecar is not None:
            return read_labels(bytes(sidecar.content), tier)
        with (self.original_path or self.audio_path).open("rb") as file:
            return read_wav_cues(file)

"""A stored synthesis in the formats of other programs."""

import json
import tempfile
import zipfile
from dataclasses import dataclass
from typing import IO, Any, Literal, assert_never

from sqlalchemy import Row

from caterpillar.audio.decode import probe
from caterpillar.errors import ConflictError, ForbiddenError
from caterpillar.formats.chosen_units import units_as_csv, units_as_labels, units_as_sdif
from caterpillar.formats.credits import credits_as_text
from caterpillar.formats.reaper_archive import ReaperArchive
from caterpillar.formats.selection_plot import plot_selection
from caterpillar.services.context import Context
from caterpillar.store import syntheses
from caterpillar.synthesis.placement import Source, reported_placement
from caterpillar.synthesis.project import lay_out
from caterpillar.synthesis.takes import OutputFormat

ExportFormat = Literal["reaper", "labels", "sdif", "csv", "json", "png", "credits"]

FILE_TYPES: dict[ExportFormat, tuple[str, str]] = {
    "reaper": ("zip", "application/zip"),
    "labels": ("txt", "text/plain"),
    "sdif": ("sdif", "application/octet-stream"),
    "csv": ("csv", "text/csv"),
    "json": ("json", "application/json"),
    "png": ("png", "image/png"),
    "credits": ("credits.txt", "text/plain"),
}
"""Each format's ending and media type."""


@dataclass(frozen=True)
class Export:
    file: IO[bytes]
    """Open at its beginning. It is temporary, and gone once it is closed."""
    name: str
    media_type: str


def export_synthesis(context: Context, synthesis_id: int, format: ExportFormat) -> Export:
    with context.engine.connect() as connection:
        synthesis = syntheses.get_synthesis(connection, synthesis_id)
        rows = syntheses.chosen_units(connection, synthesis_id)
        if format == "reaper" and (gone := syntheses.withdrawn_sounds(connection, synthesis_id)):
            raise ForbiddenError(
                f"A project holds its sources, and '{gone[0]}' is no longer shared with you.",
                received=gone[:50],
                fix="The synthesis's own audio and its other exports are still yours.",
            )
    if synthesis.audio_hash is None:
        raise ConflictError(
            f"Synthesis {synthesis_id} has nothing to export: its status is {synthesis.status}.",
            fix=f"See /v1/jobs/{synthesis.job_id}." if synthesis.job_id else None,
        )
    units, stem = [row.report for row in rows], f"synthesis-{synthesis_id}"
    file = tempfile.TemporaryFile(prefix="caterpillar-")  # noqa: SIM115
    match format:
        case "reaper":
            _write_reaper(context, synthesis.outcome, rows, stem, file)
        case "labels":
            file.write(units_as_labels(units))
        case "sdif":
            file.write(units_as_sdif(units))
        case "csv":
            file.write(units_as_csv(units))
        case "json":
            facts = {key: getattr(synthesis, key) for key in ("id", "preset", "recipe")}
            file.write(json.dumps(facts | synthesis.outcome | {"units": units}, indent=2).encode())
        case "png":
            title = f"Synthesis {synthesis_id}: target and selection"
            file.write(plot_selection(units, synthesis.outcome["duration"], title))
        case "credits":
            file.write(credits_as_text(synthesis.outcome["credits"]))
        case _:
            assert_never(format)
    file.seek(0)
    ending, media_type = FILE_TYPES[format]
    return Export(file, f"{stem}.{ending}", media_type)


def _write_reaper(
    context: Context, outcome: dict[str, Any], rows: list[Row[Any]], stem: str, file: IO[bytes]
) -> None:
    sources = {key: _source(context, key) for key in {row.content_hash for row in rows}}
    placements = [reported_placement(row.report, sources[row.content_hash]) for row in rows]
    # Units that ring on may outlast the target.
    duration = max([outcome["duration"], *(unit.closes for unit in placements)])
    output = OutputFormat(outcome["sample_rate"], outcome["channels"], duration)
    with zipfile.ZipFile(file, "w") as zipped:
        archive = ReaperArchive(zipped)
        names = [row.report["sound"] for row in rows]
        tracks = lay_out(placements, names, output, archive.add_media)
        archive.add_project(stem, tracks, output.sample_rate, output.channels)


def _source(context: Context, content_hash: str) -> Source:
    """From the file itself, since its sound may have been deleted."""
    path = context.blobs.local_path(content_hash)
    info = probe(path)
    return Source(path, info.sample_rate, info.channels, info.duration)

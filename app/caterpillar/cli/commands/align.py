"""`caterpillar align`."""

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from caterpillar.alignment.methods import DEFAULT_METHOD, DEFAULT_MIN_FIT, METHODS, checked_method
from caterpillar.cli.console import count, say, warn
from caterpillar.cli.files import (
    check_writable,
    naming,
    open_to_read,
    printable,
    warn_of_damage,
    writing,
)
from caterpillar.cli.sidecars import label_format, load_score
from caterpillar.errors import InvalidInputError

if TYPE_CHECKING:
    from caterpillar.alignment.evaluation import Evaluation
    from caterpillar.alignment.signal import Floats
    from caterpillar.formats.scores import Score


def _file(help: str, *names: str) -> Any:
    return typer.Option(*names, metavar="FILE", help=help, readable=False)


def align(
    audio: Annotated[Path, typer.Argument(help="A sound file.", readable=False)],
    score: Annotated[Path, typer.Argument(help="Its score: MIDI or MusicXML.", readable=False)],
    output: Annotated[
        Path | None, _file("The notes as CSV. Default: print them.", "--output", "-o")
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="NAME", help=f"{' or '.join(METHODS)}.")
    ] = DEFAULT_METHOD,
    path_type: Annotated[
        str | None, typer.Option(metavar="TYPE", help="The steps of dtw: I (default), III or V.")
    ] = None,
    model: Annotated[
        Path | None, _file("For hmm: a follower model, from `caterpillar model download`.")
    ] = None,
    labels: Annotated[Path | None, _file("Also write Audacity labels.")] = None,
    sdif: Annotated[Path | None, _file("Also write SDIF markers.")] = None,
    midi: Annotated[Path | None, _file("Also write the score as MIDI, timed as played.")] = None,
    clicks: Annotated[Path | None, _file("Also write the sound with a click on each note.")] = None,
    plot: Annotated[Path | None, _file("Also write a spectrogram with the notes, as PNG.")] = None,
    reference: Annotated[
        Path | None, _file("Known note times, as a table or MIDI, to measure the result against.")
    ] = None,
    min_fit: Annotated[
        float,
        typer.Option(min=0, max=1, help="Refuse a score that fits less well, as another piece's."),
    ] = DEFAULT_MIN_FIT,
) -> None:
    """Find where each note of a score is played. Needs no database."""
    from caterpillar.alignment import aligner, fit, outputs, retiming
    from caterpillar.alignment.evaluation import evaluate
    from caterpillar.alignment.signal import read_signal
    from caterpillar.audio.decode import read_audio
    from caterpillar.audio.encode import encode
    from caterpillar.formats.labels import write_labels
    from caterpillar.formats.scores import write_midi

    options = _method_options(checked_method(method), path_type) | _model_option(method, model)
    open_to_read(audio).close()
    written = load_score(score)
    expected = None if reference is None else _reference_onsets(reference, written)
    _check_outputs([output, labels, sdif, midi, clicks, plot], [audio, score, reference, model])
    _check_ending(clicks, (".wav", ".flac", ".ogg"))
    _check_ending(plot, (".png",))
    with naming(audio):
        signal = read_signal(audio)
    warn_of_damage(audio)
    alignment = aligner.align(signal, written, method, **options)
    fit.check_fit(alignment, min_fit, "If it is the right one, add --min-fit 0.")

    def picture(path: Path) -> bytes:
        from caterpillar.alignment.picture import plot_alignment

        return plot_alignment(signal, alignment, printable(f"{audio.name} and {score.name}"))

    def clicking(path: Path) -> bytes:
        return encode(outputs.with_clicks(read_audio(audio), alignment), path.suffix[1:].lower())

    files: list[tuple[Path | None, Callable[[Path], bytes]]] = [
        (output, lambda path: outputs.notes_csv(alignment)),
        (labels, lambda path: write_labels(outputs.note_labels(alignment), label_format(path))),
        (sdif, lambda path: write_labels(outputs.note_labels(alignment), "sdif")),
        (midi, lambda path: write_midi(retiming.retimed_score(alignment))),
        (clicks, clicking),
        (plot, picture),
    ]
    for path, content in files:
        if path is not None:
            with writing(path) as file:
                file.write(content(path))
    if output is None:
        sys.stdout.buffer.write(outputs.notes_csv(alignment))
    say(
        f"Aligned {count(sum(note.is_played for note in alignment.notes), 'note')}, with a fit of "
        f"{alignment.fit:.2f} and a tuning of {alignment.tuning_cents:+.0f} cents."
    )
    for remark in fit.remarks(alignment):
        warn(remark)
    if expected is not None:
        print(
            _table(evaluate(alignment.onsets, expected)), file=sys.stdout if output else sys.stderr
        )


def _method_options(method: str, path_type: str | None) -> dict[str, Any]:
    if path_type is None:
        return {}
    if method != "dtw":
        raise InvalidInputError(f"--path-type is a setting of dtw, not of {method}.")
    return {"path_type": path_type.upper()}


def _model_option(method: str, path: Path | None) -> dict[str, Any]:
    if path is None:
        return {}
    if method != "hmm":
        raise InvalidInputError("--model is a setting of hmm.", fix="Add --method hmm.")
    from caterpillar.alignment.hmm.observations import ObservationModel

    with open_to_read(path) as file, naming(path):
        return {"model": ObservationModel.from_bytes(file.read())}


def _reference_onsets(path: Path, score: "Score") -> "Floats":
    from caterpillar.alignment.reference import read_reference, reference_onsets

    with open_to_read(path) as file, naming(path):
        notes = [note for note in score.notes if not note.is_drum]
        return reference_onsets(notes, read_reference(file.read()))


def _check_outputs(outputs: Sequence[Path | None], inputs: Sequence[Path | None]) -> None:
    taken = {os.path.realpath(path) for path in inputs if path is not None}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise InvalidInputError(
                f"{printable(path)} is named twice, and would be overwritten.",
                fix="Give each output a name of its own.",
            )
        taken.add(os.path.realpath(path))
        check_writable(path)


def _check_ending(path: Path | None, endings: Sequence[str]) -> None:
    if path is not None and path.suffix.lower() not in endings:
        raise InvalidInputError(f"{printable(path)} must end in {' or '.join(endings)}.")


def _table(result: "Evaluation") -> str:
    rows = {
        "notes in the reference": f"{result.marks}",
        "miss rate": f"{result.miss_rate:.1%}",
        "false detection rate": f"{result.false_rate:.1%}",
        "error rate (missed or over 200 ms off)": f"{result.error_rate:.1%}",
        "mean offset (negative if late)": f"{1000 * result.mean_offset:.1f} ms",
        "deviation of the offset": f"{1000 * result.offset_deviation:.1f} ms",
        "mean error": f"{1000 * result.mean_error:.1f} ms",
        "mean error, with those over 200 ms": f"{1000 * result.mean_error_of_all:.1f} ms",
        "within 50 ms": f"{result.within_50_ms:.1%}",
        "within 100 ms": f"{result.within_100_ms:.1%}",
    }
    return "\n".join(f"{name:40}{value:>10}" for name, value in rows.items())

"""Scores played on recorded instruments. Exits 1 if a row has a hole or under 95% in tune.

    python -m benchmarks.instrument [--keep FOLDER]

Each violin movement is played from the other three, and a melody on each saxophone's notes.
pYIN follows one pitch at a time. So a note that sounds alone is judged in the result itself, and
a note of a chord in its own voice, which is mixed again from the report.
"""

import argparse
import io
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import soundfile

from benchmarks import instrument_measures as measures
from benchmarks.workbench import DATA, add, fresh_context, ignore_progress, synthesis, timed
from caterpillar.audio.decode import probe
from caterpillar.formats.scores import Note, Score, read_score, write_midi
from caterpillar.selection.score_target import score_document
from caterpillar.services import ingest
from caterpillar.services.sidecars import SCORE, Sidecar
from caterpillar.synthesis.mixing import mix, shaped_clip
from caterpillar.synthesis.placement import Source, reported_placement
from caterpillar.synthesis.takes import OutputFormat, read_takes

MOVEMENTS = sorted((DATA / "alignment").glob("estimated_violin_*"))
# By corpus: the folder, how it is cut, and the melody's lowest and highest notes.
SAXOPHONES = {
    "alto": ("alto_sax_notes", "file", 49, 81),
    "tenor": ("tenor_sax_notes", "file", 44, 76),
    "alto_grains": ("alto_sax_notes", "grain", 49, 81),
}


def add_corpora(context):
    """Gives the path of each sound, by its name."""
    paths = {}
    for folder in MOVEMENTS:
        name, audio = name_of(folder), next(folder.glob("audio.*"))
        score = Sidecar(SCORE, "score.mxl", (folder / "score.mxl").read_bytes())
        added = ingest.add_sound(
            context, io.BytesIO(audio.read_bytes()), name, name, sidecars=[score]
        )
        if added.job:
            ingest.analyse_sound(context, added.job.arguments, ignore_progress)
        paths[name] = audio
    for corpus, (folder, segment, _, _) in SAXOPHONES.items():
        for path in sorted((DATA / "instrument" / folder).glob("*.flac")):
            add(context, path.name, path.read_bytes(), corpus, segment)
            paths[path.name] = path
    return paths


def name_of(folder):
    return folder.name.rpartition("_")[2]


def melody(lowest, highest):
    """Every pitch twice, in random order, with some rests and two notes longer than any file."""
    random, notes, time = np.random.default_rng(0), [], 0.0
    for number, pitch in enumerate(random.permutation(2 * list(range(lowest, highest + 1)))):
        length = 8.0 if number % 30 == 20 else random.choice([0.125, 0.25, 0.25, 0.5, 1.0])
        notes.append(Note(time, time + length, 2 * time, 2 * (time + length), int(pitch), 80))
        time += length + random.choice([0, 0, 0, 0.25])
    return write_midi(Score(tuple(notes)))


def cases(folder):
    """Name, score and corpus."""
    for movement in MOVEMENTS:
        others = [name_of(other) for other in MOVEMENTS if other != movement]
        yield name_of(movement), movement / "score.mxl", " + ".join(others)
    for corpus, (_, _, lowest, highest) in SAXOPHONES.items():
        path = folder / f"{corpus}.mid"
        path.write_bytes(melody(lowest, highest))
        yield corpus, path, corpus


def voice_alone(report, layer, paths):
    units = [unit for unit in report["units"] if unit["layer"] == layer]
    infos = {name: probe(paths[name]) for name in {unit["sound"] for unit in units}}
    sources = {n: Source(paths[n], i.sample_rate, i.channels, i.duration) for n, i in infos.items()}
    placements = [reported_placement(unit, sources[unit["sound"]]) for unit in units]
    form = OutputFormat(report["sample_rate"], 1, report["duration"])
    takes = read_takes(placements, form)
    clips = [shaped_clip(unit, take, form) for unit, take in zip(placements, takes, strict=True)]
    return mix(placements, clips, form).samples[:, 0]


def chord_voices(report, chord_notes, paths):
    """Samples and spans for each voice: its notes of chords, one after another, to save time."""
    rate = report["sample_rate"]
    for layer in sorted({note.voice for note in chord_notes}):
        alone = voice_alone(report, layer, paths)
        notes = [note for note in chord_notes if note.voice == layer]
        pieces = [alone[round(note.start * rate) : round(note.end * rate)] for note in notes]
        edges = np.cumsum([0, *map(len, pieces)]) / rate
        pitches = [note.values["midi_pitch"] for note in notes]
        yield np.concatenate(pieces), list(zip(edges, edges[1:], pitches, strict=False))


def track(signals, rate, leaps):
    """The pitch of the first signal, and the cents by which each span of each signal is off."""
    tracked = [(measures.Pitch(samples, rate, leaps), spans) for samples, spans in signals]
    errors = [pitch.cents_off(*span) for pitch, spans in tracked for span in spans]
    return tracked[0][0], np.array(errors)


def judge(score, report, audio, paths):
    samples, rate = soundfile.read(audio, always_2d=True)
    mono, notes = samples.mean(axis=1), score_document(read_score(score.read_bytes())).units
    spans = [(note.start, note.end, note.values["midi_pitch"]) for note in notes]
    is_alone = [note.values["polyphony"] == 1 for note in notes]
    single = [span for span, alone in zip(spans, is_alone, strict=True) if alone]
    chord_notes = [note for note in notes if note.values["polyphony"] > 1]
    signals = [(mono, single), *chord_voices(report, chord_notes, paths)]
    _, errors = track(signals, rate, measures.DEFAULT_LEAPS)
    pitch, fast_errors = track(signals, rate, measures.FAST_LEAPS)
    onsets = np.array([span[0] for span in spans])
    starts = np.array([unit["start"] for unit in report["units"]])
    is_inside = [any(a + 0.045 < time < b - 0.045 for a, b, _ in single) for time in starts]
    joins, seams = starts[is_inside], onsets[(onsets > 0.05) & (onsets < len(mono) / rate - 0.05)]
    return {
        "errors": (errors, fast_errors),
        "in chords": len(chord_notes),
        "holes": measures.holes(mono, rate, notes),
        "level step, dB": [measures.level_step(mono, rate, time) for time in joins],
        "pitch step, cents": [measures.pitch_step(pitch, time) for time in joins],
        "click in a note, dB": [measures.click(mono, rate, time) for time in joins],
        "click between notes, dB": [measures.click(mono, rate, time) for time in seams],
    }


def recorded_middles(folder):
    """The same measures in the middles of the published notes, where nothing is joined."""
    table = np.genfromtxt(folder / "notes.csv", delimiter=",", names=True)
    samples, rate = soundfile.read(next(folder.glob("audio.*")))
    mono, times = samples.mean(axis=1), (table["onset_s"] + table["offset_s"]) / 2
    return {
        "level step, dB": [measures.level_step(mono, rate, time) for time in times],
        "click in a note, dB": [measures.click(mono, rate, time) for time in times],
    }


def spread(results):
    return "; ".join(
        f"{name} {np.nanmedian(values):.1f}/{np.nanpercentile(values, 95):.1f}"
        for name, values in results.items()
        if "," in name and len(values)
    )


def run(context, paths, wanted, keep):
    has_passed = True
    with tempfile.TemporaryDirectory() as folder:
        for name, score, corpus in cases(Path(folder)):
            if wanted and name not in wanted:
                continue
            seconds, (report, audio) = timed(lambda: synthesis(context, score, corpus))  # noqa: B023
            if keep:
                shutil.copy(audio, keep / f"{name}.wav")
            results = judge(score, report, audio, paths)
            (errors, fast_errors), (holes, written_holes) = results["errors"], results["holes"]
            shares = Counter()
            for unit in report["units"]:
                shares[unit["type"]] += unit["duration"]
            print(
                f"{name}: {np.mean(errors <= 50):.1%} of {len(errors)} notes in tune"
                f" ({results['in chords']} in chords), median {np.nanmedian(errors):.0f} cents;"
                f" {np.mean(fast_errors <= 50):.1%} with fast leaps;"
                f" {holes} holes, {written_holes} under the written level;"
                f" {report['duration']:.0f} s made in {seconds:.0f} s"
            )
            print(
                "   ", ", ".join(f"{t} {s / shares.total():.0%}" for t, s in shares.most_common())
            )
            print("    median/95th percentile:", spread(results), *report["warnings"], flush=True)
            has_passed &= np.mean(errors <= 50) >= 0.95 and not holes
    return has_passed


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", help="Such as mov6 or alto. By default all.")
    parser.add_argument("--keep", type=Path, help="A folder for the audio.")
    arguments = parser.parse_args()
    with fresh_context() as context:
        has_passed = run(context, add_corpora(context), arguments.rows, arguments.keep)
    for folder in MOVEMENTS:
        print(f"{name_of(folder)} as recorded:", spread(recorded_middles(folder)))
    sys.exit(0 if has_passed else 1)


if __name__ == "__main__":
    main()

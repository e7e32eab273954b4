"""How well whisper-base understands the ARCTIC voice, beside Festival's voices.

    python -m benchmarks.speech [--judge PYTHON] [--tuning]

It needs Debian's festival, festvox-kallpc16k and festvox-us-slt-hts, and a Python with torch,
transformers, soundfile and soxr. CATERPILLAR_BENCH_HOME keeps the voice for the next run.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

import numpy as np

from benchmarks.speech_sentences import FOR_TUNING, MEASURED
from benchmarks.workbench import DATA, bench_context, count_units, ignore_progress, timed
from caterpillar.analysis.analyser import analyse_file
from caterpillar.formats.transcripts import read_transcript_table
from caterpillar.services import ingest, syntheses, synthesise, targets
from caterpillar.services.sidecars import Sidecar
from caterpillar.services.speech.text_targets import add_text_target

ARCTIC = DATA / "speech/cmu_arctic_slt"
CORPUS = "slt"
FESTIVAL_VOICES = ("kal_diphone", "cmu_us_slt_arctic_hts")
OWN_SENTENCES = 10
DUBBED_SENTENCES = 8


def add_voice(context, transcripts):
    for name, transcript in transcripts.items():
        sidecars = [
            Sidecar("labels", "labels", (ARCTIC / f"textgrid/{name}.TextGrid").read_bytes()),
            Sidecar("transcript", "transcript", transcript.encode()),
        ]
        with (ARCTIC / f"audio/{name}.flac").open("rb") as file:
            added = ingest.add_sound(context, file, f"{name}.flac", CORPUS, sidecars=sidecars)
        ingest.analyse_sound(context, added.job.arguments, ignore_progress)


def say(context, text, path, recording_id=None):
    """Gives the report's units."""
    target = add_text_target(context, text, CORPUS, None, recording_id).target
    requested = synthesise.request_synthesis(context, target.id, CORPUS, None, {})
    synthesise.run_synthesis(context, requested.job.arguments, ignore_progress)
    shutil.copy(syntheses.rendered_wav(context, requested.synthesis.id), path)
    return syntheses.get_report(context, requested.synthesis.id)["units"]


def own_share(units, name):
    """Of the time that is played."""
    own = sum(unit["duration"] for unit in units if Path(unit["sound"]).stem == name)
    return own / sum(unit["duration"] for unit in units)


def festival(voice, text, path):
    command = ["text2wave", "-eval", f"(voice_{voice})", "-o", path]
    subprocess.run(command, input=text, text=True, check=True)


def pitch_agreement(context, text, model, path):
    """Says the text with the prosody of kal, and gives the correlation of the two pitches."""
    festival(FESTIVAL_VOICES[0], text, model)
    with model.open("rb") as file:
        say(context, text, path, targets.add_target(context, file, model.name).id)
    curves = [analyse_file(each, ["pitch"]).values["pitch"].ravel() for each in (model, path)]
    pitches = np.array([curve[: min(map(len, curves))] for curve in curves])
    is_voiced = np.all(np.abs(pitches - np.nanmedian(pitches, axis=1)[:, None]) < 9, axis=0)
    return np.corrcoef(pitches[:, is_voiced])[0, 1]


def words(text):
    return re.findall(r"[a-z0-9']+", text.lower())


def word_errors(said, heard):
    """Substitutions, deletions and insertions."""
    row = list(range(len(heard) + 1))
    for index, word in enumerate(said, 1):
        previous, row = row, [index]
        for column, other in enumerate(heard):
            row.append(
                min(previous[column] + (word != other), previous[column + 1] + 1, row[-1] + 1)
            )
    return row[-1]


def judge(python, voice, sentences, paths):
    command = [python, Path(__file__).with_name("speech_judge.py"), *paths]
    heard = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    errors = [word_errors(words(a), words(b)) for a, b in zip(sentences, heard, strict=True)]
    total = sum(len(words(sentence)) for sentence in sentences)
    print(f"{voice}: word error {sum(errors) / total:.1%} ({sum(errors)} of {total})", flush=True)
    for sentence, text, count in zip(sentences, heard, errors, strict=True):
        if count:
            print(f"    {sentence} ->{text}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--judge", default=sys.executable, help="The Python that runs Whisper.")
    parser.add_argument("--tuning", action="store_true", help="The sentences meant for tuning.")
    options = parser.parse_args()
    sentences = FOR_TUNING if options.tuning else MEASURED
    transcripts = read_transcript_table((ARCTIC / "transcripts.tsv").read_bytes())
    with bench_context() as context, tempfile.TemporaryDirectory() as folder:
        if not count_units(context, CORPUS):
            print(f"Adding the voice: {timed(lambda: add_voice(context, transcripts))[0]:.0f} s")
        paths = [Path(folder) / f"{number}.wav" for number in range(len(sentences))]
        shares = [
            own_share(say(context, transcripts[name], paths[0]), name)
            for name in list(transcripts)[:: len(transcripts) // OWN_SENTENCES][:OWN_SENTENCES]
        ]
        print(f"Own units in a sentence of the corpus: {mean(shares):.0%}, least {min(shares):.0%}")
        seconds = [
            timed(lambda text=text, path=path: say(context, text, path))[0]
            for text, path in zip(sentences, paths, strict=True)
        ]
        print(f"A sentence takes {median(seconds):.1f} s")
        judge(options.judge, "Caterpillar", sentences, paths)
        for voice in FESTIVAL_VOICES:
            for text, path in zip(sentences, paths, strict=True):
                festival(voice, text, path)
            judge(options.judge, f"Festival {voice}", sentences, paths)
        paragraph = " ".join(sentences[:DUBBED_SENTENCES])
        print(f"Dubbing: pitch correlation {pitch_agreement(context, paragraph, *paths[:2]):.2f}")
        judge(options.judge, "Dubbing", [paragraph], paths[1:2])


if __name__ == "__main__":
    main()

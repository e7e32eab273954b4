"""Forced boundaries and phone error of the phone model on CMU ARCTIC. Exits 1 if an aim is missed.

    CATERPILLAR_TEST_DATA=FOLDER python benchmarks/phones.py [--development]

Every tenth utterance is held out for the test. The one after each is for development, on which the
settings were chosen; the rest train. The given labels are themselves from an automatic aligner.
With Festival installed, its male diphone voice serves as another speaker, with exact times.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from caterpillar.formats.transcripts import read_transcript_table
from caterpillar.speech.acoustic.evaluation import boundary_errors, edit_distance
from caterpillar.speech.acoustic.features import read_speech, speech_frames
from caterpillar.speech.acoustic.flat_start import train_from_words
from caterpillar.speech.acoustic.forced import align_phones, align_speaker, force_align, prepare
from caterpillar.speech.acoustic.judging import BACKOFF
from caterpillar.speech.acoustic.recognition import recognise
from caterpillar.speech.acoustic.segments import Segment
from caterpillar.speech.acoustic.suspects import find_suspects
from caterpillar.speech.acoustic.training import join_pauses, train_on_labels
from caterpillar.speech.acoustic.transcripts import words_to_align
from caterpillar.speech.phones import SILENCE
from caterpillar.speech.text.reading import read_text
from caterpillar.speech.voice.label_files import read_speech_labels

TOLERANCE = 0.025
LEAST_WITHIN, MOST_PHONE_ERROR = 0.8, 0.4


@dataclass
class Recording:
    speech: np.ndarray
    frames: np.ndarray
    labels: list[Segment]
    text: str
    words: list


def load(audio, labels, text):
    speech = read_speech(audio)
    phones = read_speech_labels(labels.read_bytes(), 0).phones
    given = join_pauses([Segment(p.phone, p.start, p.end) for p in phones], SILENCE)
    return Recording(speech, speech_frames(speech), given, text, words_to_align(read_text(text)))


def report_boundaries(title, recordings, align):
    """A boundary that cannot be paired, since the dictionary has other phones, is not scored."""
    errors = np.concatenate([boundary_errors(r.labels, align(r), SILENCE) for r in recordings])
    every = sum(len(boundary_errors(r.labels, r.labels, SILENCE)) for r in recordings)
    within, near = (np.mean(np.abs(errors) <= limit) for limit in (TOLERANCE, 2 * TOLERANCE))
    print(
        f"{title:52} {within:6.1%} within 25 ms {near:6.1%} within 50 ms,"
        f" median {1000 * np.median(errors):+3.0f} ms, {len(errors)} of {every} scored"
    )
    return within


def phone_error(model, recordings):
    def spoken(segments):
        return [each.phone for each in segments if each.phone != SILENCE]

    pairs = [(spoken(r.labels), spoken(recognise(model, r.frames))) for r in recordings]
    return sum(edit_distance(*pair) for pair in pairs) / sum(len(given) for given, _ in pairs)


def from_text(model):
    return lambda each: force_align(model, each.frames, each.words)


def report_suspects(model, recordings):
    random, found, doubted = np.random.default_rng(0), [], 0
    for each in recordings:
        labels = list(each.labels)
        doubted += len(find_suspects(model, each.frames, labels))
        spoilt = random.choice(len(labels), 3, replace=False)
        for index in spoilt:
            others = [phone for phone in model.phones if phone != labels[index].phone]
            labels[index] = replace(labels[index], phone=random.choice(others))
        listed = {suspect.index for suspect in find_suspects(model, each.frames, labels)}
        found += [index in listed for index in spoilt]
    share = doubted / sum(len(each.labels) for each in recordings)
    print(f"Suspect: {np.mean(found):.1%} of labels changed at random, {share:.1%} of the given")


def joined(recordings):
    """As one long recording."""
    starts = np.cumsum([0, *(len(each.speech) / 16_000 for each in recordings)])
    labels = [
        replace(label, start=label.start + start, end=label.end + start)
        for each, start in zip(recordings, starts, strict=False)
        for label in each.labels
    ]
    speech = np.concatenate([each.speech for each in recordings])
    words = [word for each in recordings for word in each.words]
    return Recording(speech, speech_frames(speech), labels, "", words)


def said_by_festival(recordings):
    with tempfile.TemporaryDirectory() as name:
        script = "(voice_kal_diphone)" + "".join(
            f'(set! u (spoken "{each.text.replace(chr(34), "")}"))'
            f'(utt.save.wave u "{n}.wav" \'riff)(utt.save.segs u "{n}.lab")\n'
            for n, each in enumerate(recordings)
        )
        say = "(define (spoken text) (utt.synth (eval (list 'Utterance 'Text text))))"
        subprocess.run(["festival", "--pipe"], input=say + script, text=True, cwd=name, check=True)
        return [
            load(Path(name, f"{n}.wav"), Path(name, f"{n}.lab"), each.text)
            for n, each in enumerate(recordings)
        ]


def report_flat_starts(every):
    """Each is scored on the recordings that it learned from, whose labels it never saw."""
    for size, firsts in [(20, (0, 150, 300)), (40, (0, 150, 300)), (len(every), (0,))]:
        groups, began, found = [every[i : i + size] for i in firsts], time.process_time(), {}
        for group in groups:
            model = train_from_words([prepare(r.frames, r.words, SILENCE) for r in group])
            found |= {id(each): model for each in group}
        seconds = (time.process_time() - began) / len(groups)
        report_boundaries(
            f"Transcripts alone, {size} utterances ({seconds:.1f} s of CPU)",
            [each for group in groups for each in group],
            lambda each, found=found: from_text(found[id(each)])(each),
        )
    paragraphs = [joined(every[first : first + 10]) for first in range(0, 100, 10)]
    model = train_from_words([prepare(r.frames, r.words, SILENCE) for r in paragraphs])
    report_boundaries("Transcripts alone, 10 recordings of 30 s", paragraphs, from_text(model))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--development", action="store_true", help="score the development split")
    scored = int(parser.parse_args().development)
    folder = Path(os.environ["CATERPILLAR_TEST_DATA"], "speech", "cmu_arctic_slt")
    texts = sorted(read_transcript_table((folder / "transcripts.tsv").read_bytes()).items())
    every = [load(folder / f"audio/{n}.flac", folder / f"lab/{n}.lab", text) for n, text in texts]
    training = [(r.frames, r.labels) for index, r in enumerate(every) if index % 10 > 1]
    held_out, began = every[scored::10], time.process_time()
    model = train_on_labels(training, SILENCE)
    print(f"Trained on {len(training)} utterances in {time.process_time() - began:.1f} s of CPU")

    within = report_boundaries(
        f"{len(held_out)} held out, with the given phones",
        held_out,
        lambda each: align_phones(model, each.frames, [label.phone for label in each.labels]),
    )
    report_boundaries("The same, from their transcripts", held_out, from_text(model))
    report_boundaries("The same, as one recording", [joined(held_out)], from_text(model))
    if shutil.which("festival"):
        other = said_by_festival(held_out)
        report_boundaries(
            "Another speaker", other, lambda each: align_speaker(model, each.speech, each.words)
        )
    error = phone_error(model, held_out)
    plain = phone_error(replace(model, shifts=0 * model.shifts), held_out)
    few = phone_error(train_on_labels(training[:40], SILENCE), held_out)
    print(f"Phone error: {error:.1%}; {plain:.1%} without context; {few:.1%} from 40 utterances")
    report_suspects(train_on_labels(training, SILENCE, BACKOFF), held_out)
    if not scored:
        report_flat_starts(every)
    return int(within < LEAST_WITHIN or error > MOST_PHONE_ERROR)


if __name__ == "__main__":
    sys.exit(main())

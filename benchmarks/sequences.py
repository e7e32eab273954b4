"""N-gram models on real music and speech: `python -m benchmarks.sequences [PART]...`.

The parts are `violin`, `phones` and `repair`; by default all.
"""

import io
import sys

import librosa
import numpy as np
import soundfile

from benchmarks.workbench import DATA, bench_context, ignore_progress, timed
from caterpillar.sequence.alphabet_learning import parse_alphabet
from caterpillar.sequence.filling import fill_gaps
from caterpillar.sequence.gap_model import Pruning
from caterpillar.sequence.gap_trials import evaluate
from caterpillar.sequence.generation import generate, longest_copy
from caterpillar.sequence.multigram import ClassMultigram, Multigram, perplexity, surprise
from caterpillar.sequence.mutual_information import class_numbers, class_tree, leaves
from caterpillar.sequence.ngram_model import Line, Settings, build_model
from caterpillar.sequence.statistics import held_out
from caterpillar.services import ingest, syntheses, synthesise
from caterpillar.services.models import stored, training
from caterpillar.services.sequences import generating, repair
from caterpillar.services.sequences.gaps import hidden_symbols
from caterpillar.services.sequences.subjects import Subject, model_of
from caterpillar.services.sidecars import LABELS, SCORE, Sidecar
from caterpillar.speech.phones import is_vowel, to_xsampa

ARCTIC = DATA / "speech/cmu_arctic_slt"
LEARNED = 450
VOICE, DAMAGED = 60, 15
BURST_SECONDS = 0.08


def add(context, name, data, corpus, kind, beside):
    sidecars = [Sidecar(kind, beside.name, beside.read_bytes())]
    added = ingest.add_sound(context, io.BytesIO(data), name, corpus, sidecars=sidecars)
    if added.job:
        ingest.analyse_sound(context, added.job.arguments, ignore_progress)
    return added.sound.id


def rendered(context, requested):
    synthesise.run_synthesis(context, requested.job.arguments, ignore_progress)
    return syntheses.rendered_wav(context, requested.synthesis.id)


def violin(context):
    for folder in sorted(DATA.glob("alignment/estimated_violin_*")):
        audio, score = next(folder.glob("audio.*")), folder / "score_unfolded.mid"
        name = folder.name.partition("_bwv")[2] + audio.suffix
        add(context, name, audio.read_bytes(), "violin", SCORE, score)
    for symbol in ("midi_pitch", "midi_pitch+duration", "timbre"):
        counted = model_of(context, Subject(corpus="violin", symbol=symbol))
        for order, weighting in [(2, "single"), (3, "single"), (5, "single"), (5, "low")]:
            model = counted.with_settings(order=order, weighting=weighting)
            made = ([step.symbol for step in generate(model, seed, 300)] for seed in range(9))
            copied, tested = np.median([longest_copy(model, one) for one in made]), held_out(model)
            print(
                f"{symbol}, order {order}, {weighting}: perplexity {tested.perplexity:.1f},"
                f" unigram {tested.unigram_perplexity:.1f}; longest copy in 300: {copied:.0f}"
            )

    options = {"symbol": "midi_pitch+duration", "order": 3}
    request = training.TrainingRequest("bench", "ngram", "violin", options, "replace")
    job = training.request_training(context, request, [])
    training.train_model(context, job.arguments, ignore_progress)

    def minute(seed):
        wanted = generating.Wanted(duration=60, seed=seed)
        made = generating.generate(context, stored.find_model(context, "bench").id, wanted)
        asked = synthesise.request_synthesis(context, made.target.id, "violin", made.preset, {})
        return rendered(context, asked).read_bytes()

    (_, first), (seconds, again), (_, other) = (timed(lambda s=s: minute(s)) for s in (1, 1, 2))
    print(
        f"{soundfile.info(io.BytesIO(first)).duration:.1f} s of audio in {seconds:.1f} s; the same"
        f" bytes for the same seed: {first == again}; for another: {first == other}"
    )


def phones(context):
    paths = sorted((ARCTIC / "lab").glob("*.lab"))
    lines = [[to_xsampa(label, "arpabet") for label in p.read_text().split()[3::3]] for p in paths]
    alphabet, tested = parse_alphabet("phone", {}), lines[LEARNED:]
    model = build_model(alphabet, list(map(Line, lines[:LEARNED])), Settings(order=3))
    found = evaluate(lines, hidden_symbols(model, None), Pruning())
    print(f"trials per gap, {found.gaps} gaps in ten folds:", found.trials)

    for order in (1, 2, 3):
        ranks, ordered = [], model.with_settings(order=order)
        for line in tested:
            for place in range(1, len(line) - 1):
                masked = [*line[:place], "?", *line[place + 1 :]]
                [gap] = fill_gaps(ordered, masked, 5)[1]
                ranks.append([[line[place]] == one.symbols for one in gap.candidates])
        first, five = np.mean(ranks, axis=0)[0], np.mean(ranks, axis=0).sum()
        print(f"one ? of {len(ranks)}, order {order}: first {first:.0%}, among five {five:.0%}")

    groups = [model.decoded(group) for group in leaves(class_tree(model.merges, 3)).values()]
    vowels = [sum(map(is_vowel, group)) for group in groups]
    pure = sum(max(n, len(group) - n) for n, group in zip(vowels, groups, strict=True))
    print(
        f"three classes, {pure / sum(map(len, groups)):.0%} pure:",
        *map(" ".join, groups),
        sep="\n  ",
    )
    size, encoded = len(model.symbols), [model.encoded(line) for line in tested]
    random = np.random.default_rng(0)

    def of(classes):
        return perplexity(surprise(ClassMultigram(model.sequences, classes, 2, "single"), encoded))

    for order in (1, 2):
        surprises = surprise(Multigram(model.sequences, size, order), encoded)
        print(f"order {order}: perplexity {perplexity(surprises):.1f}")
    for count in (3, 8, 16):
        classes = class_numbers(model.merges, size, count)
        chance = np.mean([of(np.append(0, random.permutation(classes[1:]))) for _ in range(10)])
        print(f"bigram of {count} classes: {of(classes):.1f}; of random classes: {chance:.1f}")


def repairs(context):
    paths = sorted((ARCTIC / "audio").glob("*.flac"))
    for path in paths[:VOICE]:
        add(context, path.name, path.read_bytes(), "slt", LABELS, grid_of(path))
    random, rows = np.random.default_rng(0), []
    for path in paths[-DAMAGED:]:
        clean, rate = soundfile.read(path)
        start = random.uniform(0.4, len(clean) / rate - 0.5)
        burst = slice(round(start * rate), round((start + BURST_SECONDS) * rate))
        damaged, muted, file = clean.copy(), clean.copy(), io.BytesIO()
        damaged[burst], muted[burst] = random.uniform(-0.5, 0.5, len(clean[burst])), 0
        soundfile.write(file, damaged, rate, format="wav")
        sound_id = add(context, path.name, file.getvalue(), "damaged", LABELS, grid_of(path))
        results = [damaged, muted]
        for predict in (False, True):
            damage = repair.Damage(
                sound_id, [(start, start + BURST_SECONDS)], "slt", predict=predict
            )
            results.append(
                soundfile.read(rendered(context, repair.request_repair(context, damage, {})))[0]
            )
        rows.append([distance(clean[burst], result[burst], rate) for result in results])
    names = ("damaged", "muted", "repaired by labels", "repaired by prediction")
    for name, mean in zip(names, np.mean(rows, axis=0), strict=True):
        print(f"{name}: {mean:.1f} dB from the clean stretch")


def grid_of(path):
    return ARCTIC / "textgrid" / f"{path.stem}.TextGrid"


def distance(clean, other, rate):
    """The root mean square between log-mel spectra, down to 60 dB under the clean one's peak."""
    mels = [
        librosa.feature.melspectrogram(y=y, sr=rate, n_fft=400, hop_length=160, n_mels=40)
        for y in (clean, other)
    ]
    one, two = (10 * np.log10(np.maximum(mel, 1e-6 * mels[0].max())) for mel in mels)
    return np.sqrt(np.mean((one - two) ** 2))


if __name__ == "__main__":
    parts = {"violin": violin, "phones": phones, "repair": repairs}
    with bench_context() as opened:
        for part in sys.argv[1:] or parts:
            parts[part](opened)

"""The figures of docs/text.md: `python -m benchmarks.text`."""

import os
from pathlib import Path

from caterpillar.formats.labels import read_labels
from caterpillar.speech.phones import SILENCE, to_xsampa
from caterpillar.speech.tagging.counts import TaggerSettings, count_tags
from caterpillar.speech.tagging.evaluation import evaluate, hold_out
from caterpillar.speech.tagging.files import read_document
from caterpillar.speech.tagging.tagger import Tagger, self_trained
from caterpillar.speech.text.dictionary import Dictionary
from caterpillar.speech.text.english import english_lexicon
from caterpillar.speech.text.letter_to_sound import LetterToSound
from caterpillar.speech.text.reading import read_text

DATA = Path(os.environ.get("CATERPILLAR_TEST_DATA", "../shared/data"))
FOLDS = 5


def edits(one, other):
    row = list(range(len(other) + 1))
    for index, symbol in enumerate(one, start=1):
        above, row = row, [index]
        for column, theirs in enumerate(other):
            row.append(min(above[column] + (symbol != theirs), above[column + 1] + 1, row[-1] + 1))
    return row[-1]


def tagging():
    data = (DATA / "text" / "en_ewt-ud-dev.conllu").read_bytes()
    trials = [({}, 0), ({}, 1), ({"order": 2}, 0), ({"column": "xpos"}, 0)]
    for options, rounds in [*trials, ({"weighted": False}, 0), ({"weighted": False}, 1)]:
        settings = TaggerSettings(**options)
        sentences, found = read_document(data, settings).sentences, []
        for fold in range(FOLDS):
            kept, held = hold_out(sentences, FOLDS, fold)
            plain = [sentence.words for sentence in held]
            tagger = Tagger(self_trained(count_tags(kept, settings), plain, rounds))
            found.append(evaluate(tagger, held, map(tagger.tag, plain)))
        words, unknown = sum(f.words for f in found), sum(f.unknown_words for f in found)
        print(
            f"{options}, {rounds} rounds: {sum(f.accuracy * f.words for f in found) / words:.1%}, "
            f"worst fold {min(f.accuracy for f in found):.1%}; {unknown / words:.0%} unknown, "
            f"{sum(f.unknown_accuracy * f.unknown_words for f in found) / unknown:.1%} of them"
        )


def guessing():
    lexicon = english_lexicon()
    paired = {"".join(letter for letter, _ in word): word for word in lexicon.paired_words()}
    spellings = [word for word in sorted(paired) if lexicon.entries(word)]
    kept = [word for index, word in enumerate(spellings) if index % 10 != 5]
    loaded = Dictionary.of([(word, lexicon.entries(word)[0]) for word in kept[::6]], False)
    for name, model in (("built in", LetterToSound(map(paired.get, kept))), ("loaded", loaded)):
        held, right, stressed, errors, phones = spellings[5::100], 0, 0, 0, 0
        for word in held:
            guess, listed = model.guess(word), [entry.phones for entry in lexicon.entries(word)]
            error, length = min(
                (edits([p for p, _ in guess], [p for p, _ in one]), len(one)) for one in listed
            )
            right, stressed = right + (error == 0), stressed + (guess in listed)
            errors, phones = errors + error, phones + length
        print(
            f"{name}: {right / len(held):.1%} of {len(held)} words right, "
            f"{stressed / len(held):.1%} with stress, phone error {errors / phones:.1%}"
        )


def agreement():
    folder, errors, phones = DATA / "speech" / "cmu_arctic_slt", 0, 0
    for line in (folder / "transcripts.tsv").read_text().splitlines():
        name, text = line.split("\t")
        labels = read_labels((folder / "lab" / f"{name}.lab").read_bytes(), None)
        given = [to_xsampa(label.text, "arpabet") for label in labels]
        given = [phone for phone in given if phone != SILENCE]
        errors += edits([phone for sentence in read_text(text) for phone in sentence.phones], given)
        phones += len(given)
    print(f"ARCTIC: {errors / phones:.1%} of {phones} labelled phones differ")


if __name__ == "__main__":
    agreement()
    guessing()
    tagging()

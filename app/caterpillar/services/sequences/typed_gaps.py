"""Predicts the phones that are typed as `?` in a text."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from caterpillar.sequence.alphabet import GLOTTAL_STOP
from caterpillar.sequence.events import GAP
from caterpillar.sequence.filling import fill_gaps
from caterpillar.services.context import Context
from caterpillar.services.sequences.gaps import NAMED_CANDIDATES, describe_gap, filling_model
from caterpillar.speech.phones import SILENCE
from caterpillar.speech.text import records
from caterpillar.speech.text.records import Sentence, Word
from caterpillar.speech.text.syllables import syllabify


def fill_sentences(
    context: Context, sentences: Sequence[Sentence], corpus: str
) -> tuple[list[Sentence], list[str]]:
    """With a line on each gap. A trigram of the corpus's phones predicts."""
    if not any(records.GAP in word.phones for each in sentences for word in each.words):
        return list(sentences), []
    model, filled, notes = filling_model(context, None, corpus, "phone"), [], []
    [aspect], spellings = model.alphabet.aspects, {records.GAP: GAP, GAP: GLOTTAL_STOP}
    for sentence in sentences:
        line, firsts = [SILENCE], []
        for word in sentence.words:
            firsts.append(len(line))
            line += [spellings.get(phone, phone) for phone in word.phones]
            line += [SILENCE] * (word.break_after != "none")
        symbols, gaps = fill_gaps(model, line, NAMED_CANDIDATES)
        phones = [str(aspect.wish(symbol)) for symbol in symbols]
        words = [_filled(w, phones[i:]) for w, i in zip(sentence.words, firsts, strict=True)]
        filled.append(replace(sentence, words=tuple(words)))
        for gap in gaps:
            word = sentence.words[bisect_right(firsts, gap.position) - 1]
            notes.append(describe_gap(f"in {word.text}", gap))
    return filled, notes


def _filled(word: Word, phones: Sequence[str]) -> Word:
    if records.GAP not in word.phones:
        return word
    stresses = [syllable.stress for syllable in word.syllables for _ in syllable.phones]
    return replace(word, pronunciations=(syllabify(phones[: len(stresses)], stresses),))

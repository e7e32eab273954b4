"""From text to phones."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.speech.alphabets import ARPABET
from caterpillar.speech.text import english
from caterpillar.speech.text.dictionary import Dictionary
from caterpillar.speech.text.dictionary_files import read_dictionary
from caterpillar.speech.text.reading import read_text
from caterpillar.speech.text.records import GAP, phones_of


def words(text, *models):
    return [word for sentence in read_text(text, *models) for word in sentence.words]


def said(text, *models):
    return " | ".join(" ".join(word.phones) for word in words(text, *models))


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("1,002,015 and -3.05", "one million two thousand fifteen and minus three point zero five"),
        ("the 22nd, 30th and 112th", "the twenty second thirtieth and one hundred twelfth"),
        (
            "1905 2000 2007 1980s",
            "nineteen oh five two thousand two thousand seven nineteen eighties",
        ),
        (
            "$1 £0.01 €2.50 $3.5m",
            "one dollar one penny two euros and fifty cents three point five million dollars",
        ),
        ("7:05 pm, 9:00, 17:30", "seven oh five pm nine o'clock seventeen thirty"),
        ("Feb. 2, 2024-03-01", "february second march first twenty twenty four"),
        (
            "1 kg, 10-12 km, 2¾%",
            "one kilogram ten to twelve kilometers two and three quarters percent",
        ),
        (
            "St. Paul of Elm St., e.g. No. 007",
            "saint paul of elm street for example number zero zero seven",
        ),
        ("Henry VIII, Act IV & me@x.org", "henry the eighth act four and me at x dot org"),
        ("yes / no / maybe and/or", "yes no maybe and or"),
    ],
)
def test_numbers_and_abbreviations_are_spelled_out(text, spelled):
    assert " ".join(word.text for word in words(text)) == spelled


def test_abbreviations_and_initials_end_no_sentence():
    sentences = read_text("Mr. J. R. Lee came at 5 p.m. He sat, and ate 2.5 figs. Why?\n\nEnd")
    assert [len(sentence.words) for sentence in sentences] == [8, 8, 1, 1]
    assert sentences[2].text == "why?"
    assert [word.break_after for word in sentences[1].words[:2]] == ["none", "phrase"]


def test_the_dictionary_has_stress_and_the_phones_of_arpabet_labels():
    [word] = words("Abundant")
    assert [(" ".join(s.phones), s.stress) for s in word.syllables] == [
        ("@", 0), ("b V n", 1), ("d @ n t", 0)
    ]  # fmt: skip
    pairs = {pair for word in english.english_lexicon().paired_words() for pair in word}
    assert {phone for _, sounds in pairs for phone, _ in sounds} <= set(ARPABET.values())
    assert {phones_of(one) for one in words("the")[0].pronunciations} == {("D", "@"), ("D", "i")}


@pytest.mark.parametrize(
    ("text", "phones", "origin"),
    [
        ("blorfing", "b l O r\\ f I N", "guessed"),
        ("XQAs", "E k s k j u eI z", "spelled"),
        ("US", "j u E s", "spelled"),
        ("us", "V s", "dictionary"),
        ("giraffe’s", "dZ 3` { f s", "derived"),
        ("CAFÉ", "k { f eI", "dictionary"),
        ('/h @ "l oU/', "h @ l oU", "typed"),
        ("/həˈloʊ/", "h @ l oU", "typed"),
        ("/HH AH0 L OW1/", "h @ l oU", "typed"),
        ("/tSaIm/", "tS aI m", "typed"),
        ("/A ? ?_0 n=/", f"A {GAP} ? n=", "typed"),
    ],
)
def test_each_kind_of_word_is_pronounced(text, phones, origin):
    assert (said(text), words(text)[0].origin) == (phones, origin)


def test_the_words_beside_choose_a_pronunciation():
    assert said("close the used end") == "k l oU z | D @ | j u z d | E n d"


def test_a_homograph_follows_its_tag():
    class Tagger:
        def tag(self, forms):
            return ["VERB", "PUNCT", "NOUN"]

    assert said("record, record", None, Tagger()) == "r\\ I k O r\\ d | r\\ E k 3` d"


@pytest.mark.parametrize(
    ("text", "cause"), [(" ... ", "nothing to say"), ("да", "cannot say 'да'")]
)
def test_what_cannot_be_said_is_refused(text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read_text(text)


def test_a_missing_dictionary_is_named_and_typed_phones_need_none(monkeypatch):
    monkeypatch.setattr(english, "find_spec", lambda name: None)
    assert said("/a/", english.EnglishLexicon()) == "a"
    with pytest.raises(InvalidInputError, match=r"caterpillar-server\[speech\]"):
        read_text("a", english.EnglishLexicon())


@settings(deadline=None, max_examples=150)
@given(st.lists(st.sampled_from([*"0129.,:/-$%' \n?|AIsé\"", "th", "pm", "Dr", "May ", "km"])))
def test_any_text_gives_words_with_phones_or_a_clear_error(parts):
    try:
        found = words("".join(parts))
    except InvalidInputError:
        return
    assert all(word.phones for word in found)


@pytest.mark.parametrize(
    "line",
    [
        ";;; A comment\nSHOE(2)  SH UW1",
        "shoe\t0.99\t0.1\t1.0\t1.0\tʃ ˈu",
        "shoe\t/ˈʃu/, /ʃi/",
        'word,phones\r\n"shoe","S ""u"',
        "SHOE [shoe] sh uw1 sp",
    ],
)
def test_dictionaries_are_read_as_other_programs_write_them(line):
    word, entry = read_dictionary(line.encode("utf-16"))[0]
    assert (word, entry.phones) == ("shoe", (("S", 0), ("u", 1)))


def test_a_dictionary_with_a_header_may_have_titles_and_other_columns():
    saved = b"My words;;\nsep=;\nPhones;Remark;Word\nSH UW1;new;shoe\n;;\n"
    assert read_dictionary(saved) == read_dictionary(b"shoe SH UW1")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("SH UW1\tshoe\nB UW1 T\tboot", "before the words"),
        ("S u chou\nl a k lac", "before the words"),
        ("/ʃu/\tshoe\n/but/\tboot", "before the words"),
        ("My dictionary\nshoe SH UW1\nboot B UW1 T", "Line 1 looks like a title"),
        ("My own list\nshoe\t/ʃu/\nboot\t/but/", "Line 1 looks like a title"),
    ],
)
def test_swapped_columns_and_titles_are_not_taken_for_entries(text, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read_dictionary(text.encode())


@pytest.mark.parametrize("line", [b"boot", b"boot,B UW1 T,a remark"])
def test_a_faulty_entry_is_refused_by_its_line(line):
    with pytest.raises(UnreadableFileError, match="Line 2"):
        read_dictionary(b"shoe SH UW1\n" + line)


def test_a_dictionary_of_another_language_guesses_by_its_own_spelling():
    listed = "chat S a\nchou S u\nloup l u\nlac l a k\nmou m u\nma m a\nroule R u l\n2 d 2"
    french = Dictionary.from_bytes(Dictionary.of(read_dictionary(listed.encode())).to_bytes())
    assert said("Chat, 2 choula", french) == "S a | d 2 | S u l a"
    with pytest.raises(InvalidInputError, match="cannot say '3'"):
        read_text("3", french)

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from caterpillar.errors import InvalidInputError
from caterpillar.selection.corpora import Combined, Named, parse_corpus

A, B, C = Named("a"), Named("b"), Named("c")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sonic-pi", Named("sonic-pi")),
        (" field recordings ", Named("field recordings")),
        ('sound:"a ""b"" (1).wav"', Named('a "b" (1).wav', "sound")),
        ("a+b&c", Combined("union", A, Combined("intersection", B, C))),
        ("a - b - c", Combined("difference", Combined("difference", A, B), C)),
        ("a -(b | c)", Combined("difference", A, Combined("union", B, C))),
    ],
)
def test_expressions(text, expected):
    assert parse_corpus(text) == expected


@pytest.mark.parametrize("text", ["", "a +", "(a", "a)", '"a', 'a "b"', "(" * 500])
def test_malformed_expressions(text):
    with pytest.raises(InvalidInputError, match="cannot be read"):
        parse_corpus(text)


@given(st.text('ab ()+-&|":\n'))
def test_any_text_parses_or_is_refused(text):
    with contextlib.suppress(InvalidInputError):
        assert isinstance(parse_corpus(text), Named | Combined)

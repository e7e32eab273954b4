"""Phone labels in ARPAbet, IPA or X-SAMPA, turned into the X-SAMPA that Caterpillar keeps."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

Alphabet = Literal["arpabet", "ipa", "x-sampa"]

SILENCE = "_"
SILENCE_LABELS = frozenset(
    {"", "_", "#", "sil", "sp", "pau", "h#", "epi", "ssil", "silb", "sile", "silence"}
    | {"<sil>", "!sil", "<p:>", "<p>", "<eps>", "(...)"}
)


def _pairs(table: str) -> dict[str, str]:
    return dict(pair.split("=", 1) for pair in table.split())


# Most English labels have one r-coloured vowel, so `er` is 3` whatever its stress.
ARPABET = _pairs(r"""
    aa=A ae={ ah=V ao=O aw=aU ax=@ ax-h=@ axr=3` ay=aI eh=E er=3` ey=eI ih=I ix=1 iy=i ow=oU oy=OI
    uh=U uw=u ux=} b=b ch=tS d=d dh=D dx=4 el=l= em=m= en=n= eng=N= f=f g=g hh=h hv=h\ jh=dZ k=k
    l=l m=m n=n ng=N nx=4~ p=p q=? r=r\ s=s sh=S t=t th=T v=v w=w wh=W y=j z=z zh=Z
""")
IPA = _pairs(r"""
    ɑ=A æ={ ɐ=6 ɒ=Q ɔ=O ə=@ ɘ=@\ ɚ=@` ɛ=E ɜ=3 ɝ=3` ɞ=3\ ɨ=1 ɪ=I ᵻ=I\ ɯ=M ɤ=7 ø=2 œ=9 ɶ=& ɵ=8 ʉ=}
    ʊ=U ᵿ=U\ ʌ=V ʏ=Y ʈ=t` ɖ=d` ɟ=J\ ɡ=g ɢ=G\ ʔ=? ʡ=>\ ɱ=F ɳ=n` ɲ=J ŋ=N ɴ=N\ ʙ=B\ ʀ=R\ ɾ=4 ɽ=r`
    ɸ=p\ β=B θ=T ð=D ʃ=S ʒ=Z ʂ=s` ʐ=z` ɕ=s\ ʑ=z\ ç=C ʝ=j\ ɣ=G χ=X ʁ=R ħ=X\ ʕ=?\ ɦ=h\ ʜ=H\ ʢ=<\
    ɧ=x\ ɬ=K ɮ=K\ ʋ=P ɹ=r\ ɻ=r\` ɰ=M\ ɭ=l` ʎ=L ʟ=L\ ɫ=5 ɺ=l\ ʍ=W ɥ=H ʧ=tS ʤ=dZ ʦ=ts ʣ=dz
    ʘ=O\ ǀ=|\ ǃ=!\ ǂ==\ ǁ=|\|\ ɓ=b_< ɗ=d_< ʄ=J\_< ɠ=g_< ʛ=G\_<
    ː=: ˑ=:\ ˞=` ʰ=_h ʷ=_w ʲ=' ˠ=_G ˤ=_?\ ʼ=_>
""") | {
    "\u0303": "~", "\u0329": "=", "\u030d": "=", "\u0325": "_0", "\u030a": "_0", "\u032a": "_d",
    "\u032c": "_v", "\u0324": "_t", "\u0330": "_k", "\u031a": "_}",
    # Ties and the mark of a diphthong's weak half say only that the label is one phone.
    "\u0361": "", "\u035c": "", "\u032f": "",
}  # fmt: skip
_STRESS_MARKS = {'"': 1, "'": 1, "%": 2, "ˈ": 1, "ˌ": 2}
_ARPABET_LABEL = re.compile(r"([a-z-]+)([012])?(?:_[bies])?")  # Kaldi adds the place in the word


def is_silence(label: str) -> bool:
    return label.strip().lower() in SILENCE_LABELS


def guess_alphabet(labels: Iterable[str]) -> Alphabet:
    """The alphabet of some labels. Give all that a file has, since `y` alone cannot tell."""
    distinct = {label.strip() for label in labels if not is_silence(label)}
    in_ipa = sum(any(sign in IPA or sign in "ˈˌ" for sign in _letters(label)) for label in distinct)
    found = [match[1] for label in distinct if (match := _arpabet(label))]
    # Only its vowels tell ARPAbet from the others, and one stray letter should not outweigh them.
    vowels = sum(name[0] in "aeiou" for name in found)
    if vowels > in_ipa and len(found) >= 0.7 * len(distinct):
        return "arpabet"
    return "ipa" if in_ipa else "x-sampa"


def to_xsampa(label: str, alphabet: Alphabet) -> str:
    """One label as a phone without its stress. A label that the alphabet lacks stays as it is."""
    return read_label(label, alphabet)[0]


def read_label(label: str, alphabet: Alphabet) -> tuple[str, int | None]:
    """The phone, and the stress written with it: 1 primary, 2 secondary, 0 none, None not given."""
    label = label.strip()
    if is_silence(label):
        return SILENCE, None
    if alphabet == "arpabet":
        match = _arpabet(label)
        if match is None:
            return label, None
        phone = "@" if (match[1], match[2]) == ("ah", "0") else ARPABET[match[1]]
        return phone, int(match[2]) if match[2] else None
    stress = _STRESS_MARKS.get(label[0]) if len(label) > 1 else None
    if stress:
        label = label[1:]
    if alphabet == "ipa":
        spelt = "".join(IPA.get(letter, letter) for letter in _letters(label))
        label = spelt if spelt and spelt.isascii() else label
    return label, stress


def _arpabet(label: str) -> re.Match[str] | None:
    match = _ARPABET_LABEL.fullmatch(label.lower())
    return match if match and match[1] in ARPABET else None


def _letters(label: str) -> str:
    """Letters and their diacritics apart, except the cedilla, which makes a letter of its own."""
    return unicodedata.normalize("NFD", label).replace("c\u0327", "ç")

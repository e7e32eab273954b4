"""The IPA chart in X-SAMPA, and its classes as a hierarchy (Schwarz 2004, Appendix G)."""

from typing import NamedTuple

HEIGHTS = ("close", "near-close", "close-mid", "mid", "open-mid", "near-open", "open")
BACKNESSES = ("front", "central", "back")
PLACES = (
    "bilabial", "labiodental", "dental", "alveolar", "postalveolar", "retroflex", "palatal",
    "velar", "uvular", "pharyngeal", "glottal",
)  # fmt: skip


class Vowel(NamedTuple):
    height: str
    backness: str
    rounded: bool


class Consonant(NamedTuple):
    manner: str
    place: str
    voiced: bool


# A row has front, central and back, each as unrounded and rounded; a dot is an empty cell.
_VOWEL_ROWS = (
    r"i y   1  }    M u",
    r"I Y   I\ U\   . U",
    r"e 2   @\ 8    7 o",
    r". .   @  .    . .",
    r"E 9   3  3\   V O",
    r"{ .   6  .    . .",
    r"a &   .  .    A Q",
)
VOWELS = {
    symbol: Vowel(height, BACKNESSES[column // 2], column % 2 == 1)
    for height, row in zip(HEIGHTS, _VOWEL_ROWS, strict=True)
    for column, symbol in enumerate(row.split())
    if symbol != "."
}

# A row has the places in order, each as voiceless and voiced.
_CONSONANT_ROWS = (
    ("plosive", r"p b  . .  . .  t d  . .  t` d`  c J\  k g  q G\  >\ .  ? ."),
    ("affricate", r". .  pf .  . .  ts dz  tS dZ  ts` dz`  ts\ dz\ "),
    ("nasal", r". m  . F  . .  . n  . .  . n`  . J  . N  . N\ "),
    ("trill", r". B\  . .  . .  . r  . .  . .  . .  . .  . R\ "),
    ("tap", r". .  . .  . .  . 4  . .  . r`"),
    ("tap", r". .  . .  . .  . l\ "),
    ("fricative", r"p\ B  f v  T D  s z  S Z  s` z`  C j\  x G  X R  X\ ?\  h h\ "),
    ("fricative", r"W .  . .  . .  . .  s\ z\  . .  . .  x\ .  . .  H\ <\ "),
    ("lateral fricative", r". .  . .  . .  K K\ "),
    ("approximant", r". w  . P  . .  . r\  . .  . r\`  . j  . M\ "),
    ("approximant", r". .  . v\  . .  . .  . .  . .  . H"),
    ("lateral approximant", r". .  . .  . .  . l  . .  . l`  . L  . L\ "),
    ("lateral approximant", r". .  . .  . .  . 5"),
    ("click", r"O\ .  . .  |\ .  |\|\ .  !\ .  . .  =\ ."),
    ("implosive", r". b_<  . .  . .  . d_<  . .  . .  . J\_<  . g_<  . G\_<"),
    ("ejective", r"p_> .  . .  . .  t_> .  . .  . .  c_> .  k_> .  q_> ."),
)
CONSONANTS = {
    symbol: Consonant(manner, PLACES[column // 2], column % 2 == 1)
    for manner, row in _CONSONANT_ROWS
    for column, symbol in enumerate(row.split())
    if symbol != "."
}

ROOT_CLASS = "phone"
_CHILDREN = {
    ROOT_CLASS: ("silence", "vowel", "consonant", "voicing", "articulation"),
    "voicing": ("voiced", "voiceless"),
    "vowel": (
        "monophthong", "diphthong", "nasal vowel", "rhotic vowel", "long vowel", "vowel height",
        "vowel backness", "vowel rounding",
    ),
    "vowel height": HEIGHTS,
    "vowel backness": BACKNESSES,
    "vowel rounding": ("rounded", "unrounded"),
    "consonant": ("pulmonic", "non-pulmonic"),
    "pulmonic": ("obstruent", "sonorant"),
    "obstruent": ("plosive", "affricate", "fricative"),
    "fricative": ("lateral fricative",),
    "sonorant": ("nasal", "trill", "tap", "approximant"),
    "approximant": ("lateral approximant",),
    "non-pulmonic": ("click", "implosive", "ejective"),
    "articulation": ("labial", "coronal", "dorsal", "laryngeal"),
    "labial": PLACES[:2],
    "coronal": PLACES[2:6],
    "dorsal": PLACES[6:9],
    "laryngeal": PLACES[9:],
}  # fmt: skip
# Each class and its parent, parents first.
CLASS_PARENTS = {child: parent for parent, children in _CHILDREN.items() for child in children}

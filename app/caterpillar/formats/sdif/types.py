"""The description types that are known without a declaration, and the text of declarations.

They are the common standard types, those of Appendix E of Schwarz's thesis, and our XDSC.
"""

import re

_PARTIAL = ("Index", "Frequency", "Amplitude", "Phase")
_REGRESSION = ("Slope", "Intercept", "SquareMeanError")

STANDARD_MATRIX_TYPES: dict[str, tuple[str, ...]] = {
    "1FQ0": ("Frequency", "Confidence", "Score", "RealAmplitude"),
    "1PIC": ("Frequency", "Amplitude", "Phase", "Confidence"),
    "1TRC": _PARTIAL,
    "1HRM": _PARTIAL,
    "1BEG": ("Id",),
    "1END": ("Id",),
    "1SEG": ("Confidence",),
    "1LAB": ("TextOrNumber",),
}

MATRIX_TYPES = STANDARD_MATRIX_TYPES | {
    "1MID": ("Status", "Data1", "Data2"),
    "1SYX": ("Data",),
    "ICEN": ("Scale",),
    "1CEN": ("Centroid",),
    "1LDN": ("Loudness",),
    "1NPS": ("Ratio",),
    "IPAR": ("EvenPartAmplNum", "OddPartAmplNum", "EvenPartAmplDen", "OddPartAmplDen"),
    "1PAR": ("Parity",),
    "IRGL": ("Methods",),
    "1RGL": _REGRESSION,
    "1SHP": ("Sharpness",),
    "ISKE": ("Scale",),
    "1SKE": ("Skewness",),
    "ISPR": ("Scale",),
    "1SPR": ("Spread",),
    "ISRG": ("Methods",),
    "1SRG": _REGRESSION,
    "ITRI": ("FirstPartialNum", "LastPartialDen"),
    "1TRI": ("Tristimulus",),
    "1TWD": ("TimbralWidth",),
    "XHMC": ("Harmonicity",),
    "XWRD": ("PhoneticWord",),
    "XSYL": ("Syllable",),
    "XBEN": ("BeginSemiPhoneFlag", "EndSemiPhoneFlag"),
    "XDUR": ("SemiPhoneDuration",),
    "XGRN": ("GrammaticalNature",),
    "XFST": ("FirstPhoneInSyllableFlag", "FirstSyllableInWordFlag", "FirstWordInSentenceFlag"),
    "XLEX": ("LexicalWord",),
    "XPHO": ("XSampaPhoneme",),
    "XLST": ("LastPhoneInSyllableFlag", "LastSyllableInWordFlag", "LastWordInSentenceFlag"),
    "XPOS": ("PositionInSyllable", "PositionInWord", "PositionInSentence"),
    "XDSC": ("Value",),
}

# The thesis prints 1PAR and 1RGL for the Info matrices, which its own convention names I....
FRAME_TYPES: dict[str, dict[str, str]] = {
    "1SEG": {"1SEG": "Segmentation", "1LAB": "Label"},
    "1MID": {"1MID": "MIDIEvent", "1SYX": "MIDISystemExclusive"},
    "1LDN": {"1LDN": "Loudness"},
    "1PAR": {"IPAR": "Info", "1PAR": "Parity"},
    "1RGL": {"IRGL": "Info", "1RGL": "Coefficient"},
    "1SKE": {"ISKE": "Info", "1SKE": "Skewness"},
    "1NPS": {"1NPS": "Coefficient"},
    "1SHP": {"1SHP": "Sharpness"},
    "1SRG": {"ISRG": "Info", "1SRG": "Coefficient"},
    "XHMC": {"XHMC": "Harmonicity"},
    "1TRI": {"ITRI": "Info", "1TRI": "Tristimulus"},
    "1SPR": {"ISPR": "Info", "1SPR": "Spread"},
    "1TWD": {"1TWD": "TimbralWidth"},
    "1CEN": {"ICEN": "Info", "1CEN": "Centroid"},
    "XDSC": {"XDSC": "Descriptor"},
    "XSPH": {
        "XDUR": "SemiPhoneDuration",
        "XPOS": "Positions",
        "XPHO": "XSampaPhoneme",
        "XBEN": "BeginOrEndSemiPhone",
        "XSYL": "Syllable",
        "XWRD": "PhoneticWord",
        "XLEX": "LexicalWord",
        "XGRN": "GrammaticalNature",
        "XFST": "FirstPhonemeFlags",
        "XLST": "LastPhonemeFlags",
    },
}

_DECLARATION = re.compile(r"1([MF])TD\s+(\S{4})\s*\{([^{}]*)\}")


def parse_types(text: str) -> tuple[dict[str, tuple[str, ...]], dict[str, dict[str, str]]]:
    """The matrix types and the frame types that the text of a 1TYP frame declares."""
    matrices, frames = {}, {}
    for kind, signature, body in _DECLARATION.findall(text):
        if kind == "M":
            matrices[signature] = tuple(body.replace(",", " ").split())
        else:
            members = (member.split() for member in body.split(";"))
            frames[signature] = {words[0]: words[-1] for words in members if words}
    return matrices, frames


def format_types(matrices: dict[str, tuple[str, ...]], frames: dict[str, dict[str, str]]) -> str:
    lines = [f"1MTD {name} {{{', '.join(columns)}}}\n" for name, columns in matrices.items()]
    for name, members in frames.items():
        body = " ".join(f"{matrix} {role};" for matrix, role in members.items())
        lines.append(f"1FTD {name} {{{body}}}\n")
    return "".join(lines)

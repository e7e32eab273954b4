"""The IPA classes as categories. Those whose names mean something else in music are qualified."""

from caterpillar.speech.ipa_chart import BACKNESSES, HEIGHTS
from caterpillar.speech.phones import CLASS_PARENTS, ROOT_CLASS, direct_classes

_NAMES = {
    **{name: f"{name} vowel" for name in (*HEIGHTS, *BACKNESSES, "rounded", "unrounded")},
    **{name: f"{name} consonant" for name in ("trill", "tap", "click")},
    "articulation": "place of articulation",
    "silence": "speech pause",
    ROOT_CLASS: "phonetics",
}

ROOT_CATEGORY = _NAMES[ROOT_CLASS]
CATEGORY_PARENTS = {
    _NAMES.get(child, child): _NAMES.get(parent, parent) for child, parent in CLASS_PARENTS.items()
}


def categories_of(phone: str) -> list[str]:
    """The narrowest ones."""
    return [_NAMES.get(name, name) for name in direct_classes(phone)]

"""CoNLL-U, the format of Universal Dependencies: read, and written back with other tags."""

import re
from collections.abc import Iterable, Sequence

from caterpillar.errors import UnreadableFileError
from caterpillar.speech.tagging.counts import TaggedSentence, TaggerSettings

_COLUMNS = {"upos": 3, "xpos": 4}
_FORM, _FEATURES, _WIDTH = 1, 5, 10
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]\t|N/A\t)")
_ID = re.compile(r"[0-9]{1,9}([-.][0-9]{1,9})?")
# Such a file must meet our refusal, or it would be learnt from as running text.
_FROM_SPREADSHEET = re.compile(
    r'^"?1(\.0*)?"?(?=([,;\t]))(\2[^,;\t\n]*){2}\2"?[A-Z_]+"?\2.*_', re.M
)


def is_conllu(text: str) -> bool:
    return bool(
        _FROM_SPREADSHEET.search(text)
        or re.search(r"^1(\t[^\t\n]*){3}|^1 +(\S+ +){5}[\d_]+ +\S+ +\S+ +\S+ *$", text, re.M)
    )


class Conllu:
    def __init__(self, text: str, settings: TaggerSettings) -> None:
        self._lines, self._settings = text.split("\n"), settings
        self._word_lines: list[int] = []
        self.sentences: list[TaggedSentence] = []
        rows: list[list[str]] = []
        document = 0
        for index, line in enumerate([*self._lines, ""]):
            is_row = bool(line.strip()) and not _COMMENT.match(line)
            row = _row(line, index + 1) if is_row else []
            starts_anew = is_row and rows and row[0].split("-")[0] == "1" and rows[-1][0].isdigit()
            if not line.strip() or starts_anew:
                self._add_sentence(rows, document)
                rows = []
            document += bool(re.match(r"#\s*newdoc\b", line))
            if is_row:
                rows.append(row)
                self._word_lines += [index] * row[0].isdigit()

    def with_tags(self, tags: Iterable[Sequence[str]]) -> str:
        """Everything but the tags stays as it was."""
        lines = list(self._lines)
        flat = (tag for sentence in tags for tag in sentence)
        for index, tag in zip(self._word_lines, flat, strict=True):
            row = _row(lines[index], index + 1)
            if self._settings.features:
                category = category_of(tag)
                tag, row[_FEATURES] = category, tag[len(category) + 1 :] or "_"
            row[_COLUMNS[self._settings.column]] = tag
            lines[index] = "\t".join(row)
        return "\n".join(lines)

    def _add_sentence(self, rows: list[list[str]], document: int) -> None:
        tags = {row[0]: self._tag(row) for row in rows}
        contractions = {
            row[_FORM]: tag
            for row in rows
            if "-" in row[0] and (tag := tags.get(row[0].split("-")[0]))
        }
        if words := [row for row in rows if row[0].isdigit()]:
            forms, given = [row[_FORM] for row in words], [self._tag(row) for row in words]
            self.sentences.append(TaggedSentence(forms, given, document, contractions))

    def _tag(self, row: list[str]) -> str | None:
        tag, features = row[_COLUMNS[self._settings.column]].strip(), row[_FEATURES]
        if tag in ("_", ""):
            return None
        return f"{tag}:{features}" if self._settings.features and features.strip("_") else tag


def category_of(tag: str) -> str:
    """Of `CATEGORY:features`. A colon is a tag in some tag sets."""
    return tag[0] + tag[1:].partition(":")[0] if tag[-1] != ":" else tag


def _row(line: str, number: int) -> list[str]:
    row = line.strip(" ").split("\t") if "\t" in line else line.split()
    while len(row) > _WIDTH and not row[-1].strip():
        row.pop()
    if len(row) != _WIDTH or not _ID.fullmatch(row[0]) or not row[_FORM]:
        raise UnreadableFileError(
            f"Line {number} is not CoNLL-U.",
            received=line[:200],
            allowed="a number, a word and eight more columns, with tabs between them",
            fix="Write _ in a column that is empty.",
        )
    return row

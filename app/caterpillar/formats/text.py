"""Text as people save it: in any Unicode encoding or a Western code page, with any line ends."""

import codecs
import re

from caterpillar.errors import UnreadableFileError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# ZIP (.xlsx, .docx, .ods), the older Office files, and the RTF that TextEdit saves by default.
_OFFICE_FILES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüœß"
_SIGNS = "\u00a0€£°±µ«»¿¡©®·\u00d7\u2018\u2019“”„\u2013—…"
# What Western text does not hold: rare signs, long runs of accents, a capital accent after a
# small letter, and quotation marks or dashes that stand in for a letter.
_NOT_WESTERN = re.compile(
    f"[^\\x00-\\x7f{_LETTERS}{_LETTERS.upper()}{_SIGNS}]|[{_LETTERS}{_LETTERS.upper()}]{{4}}"
    "|[a-z][À-ÖØ-Þ]|[a-z][€£°±µ«»¿¡©®“”„\u2018][a-z]|Ã[\u00a0-¿]|[\u2018“„«][\u2018\u2019“”„]"
)


def decode_text(data: bytes) -> str:
    """The text of a file, without a byte-order mark and with `\\n` as its line end.

    What is not Unicode is read as Windows-1252 or Mac Roman if it makes sense as Western
    text. Other code pages cannot be told apart and are refused, as is binary data.
    """
    if data.startswith(_OFFICE_FILES):
        raise UnreadableFileError(
            "The file is a workbook, a word processor's document or an archive, not plain text.",
            fix="Save it as plain text or CSV, in UTF-8.",
        )
    encoding = _unicode_encoding(data)
    if encoding is None:
        _refuse_binary(data.rstrip(b"\x1a\0").decode("latin-1"))
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise UnreadableFileError(
                f"The file begins as {encoding.upper()} text but is damaged at byte {error.start}.",
                fix="Save it again as UTF-8.",
            ) from None
        text = _western(data, error.start)
    # Files that were joined have marks inside; DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    _refuse_binary(text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str | None:
    """The encoding that a mark declares, or the UTF-16 that the place of zero bytes betrays."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if len(data) % 2 == 0 and max(even, odd) > max(len(head) / 8, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _western(data: bytes, first_foreign_byte: int) -> str:
    for code_page in ("cp1252", "mac-roman"):
        text = data.decode(code_page, errors="replace")
        if not _NOT_WESTERN.search(text):
            return text
    before = data[: first_foreign_byte + 1].splitlines()
    raise UnreadableFileError(
        f"Line {len(before)} is not UTF-8 or UTF-16, and its code page cannot be told.",
        received=data.splitlines()[len(before) - 1][:120].decode(errors="backslashreplace"),
        fix="Save the file as UTF-8.",
    )


def _refuse_binary(text: str) -> None:
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise UnreadableFileError(
            f"The file holds binary data, not text: line {line} has the code {ord(found[0])}.",
            fix="Save it as plain text or CSV, in UTF-8.",
        )

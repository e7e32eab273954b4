"""Opens MusicXML, plain or compressed. Nothing is fetched, expanded or unpacked without bound."""

import io
import math
import re
import zipfile
import zlib
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.text import decode_text

MOST_XML_BYTES = 32 << 20
MOST_XML_TAGS = 3_000_000
DEEPEST_XML = 64
_CONTAINER = "META-INF/container.xml"
_EXPORT = "Export the score as MusicXML again."


def is_archive(head: bytes) -> bool:
    return head.startswith(b"PK\x03\x04")


def is_xml(head: bytes) -> bool:
    return bool(re.match(rb"[\xef\xbb\xbf\xfe\xff\s]*<[?!a-z]", head[:1024].replace(b"\0", b"")))


def open_musicxml(data: bytes) -> Element:
    root = _parse(_unpack(data) if is_archive(data) else data)
    if root.tag not in ("score-partwise", "score-timewise"):
        raise UnreadableFileError(
            f"The file is XML, but not a MusicXML score: it begins with <{root.tag[:60]}>.",
            allowed=["score-partwise", "score-timewise"],
            fix=_EXPORT,
        )
    return root


def number(text: str | None, default: float = 0.0) -> float:
    """The number in an element or attribute, which may be absent."""
    if text is None or not text.strip():
        return default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < 1e9:
        raise UnreadableFileError(f"'{text[:40]}' is not a usable number.", fix=_EXPORT)
    return value


def _unpack(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if _CONTAINER in names:
                listed = _parse(_member(archive, _CONTAINER)).iter("rootfile")
                scores = [name for item in listed if (name := item.get("full-path", "")) in names]
            else:
                scores = [name for name in names if name.endswith((".xml", ".musicxml"))]
            if not scores:
                raise UnreadableFileError("The archive holds no MusicXML score.", fix=_EXPORT)
            return _member(archive, scores[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise UnreadableFileError(f"The archive cannot be unpacked: {error}.") from None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    # zipfile bounds what it unpacks at a time for these two methods only.
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnreadableFileError("The archive is not compressed with deflate.", fix=_EXPORT)
    with archive.open(name) as member:
        return member.read(MOST_XML_BYTES + 1)


class _ShallowTree(TreeBuilder):
    _depth = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self._depth += 1
        if self._depth > DEEPEST_XML:
            raise UnreadableFileError(
                f"The XML is nested more than {DEEPEST_XML} levels deep.", fix=_EXPORT
            )
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag)


def _parse(data: bytes) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import XMLParser

    if len(data) > MOST_XML_BYTES:
        raise UnreadableFileError(
            f"The score has more than {MOST_XML_BYTES >> 20} MB of XML.",
            fix="Export fewer parts or movements, or export MIDI.",
        )
    if data.count(b"<") > MOST_XML_TAGS:
        raise UnreadableFileError(
            f"The score has more than {MOST_XML_TAGS:,} XML tags.",
            fix="Export fewer parts or movements, or export MIDI.",
        )
    try:
        parser = XMLParser(target=_ShallowTree())
        parser.feed(_decoded(data).lstrip())
        root: Element = parser.close()
    except DefusedXmlException:
        raise UnreadableFileError(
            "The XML declares entities, which are not read.", fix=_EXPORT
        ) from None
    except ParseError as error:
        raise UnreadableFileError(f"The XML is damaged: {error}.", fix=_EXPORT) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _decoded(data: bytes) -> str:
    """Editors change a file's encoding and leave its declaration, so content goes first."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data[:200])
    if declared and not declared[1].lower().startswith(b"utf"):
        with suppress(UnicodeError):
            return data.decode()
        with suppress(UnicodeError, LookupError):
            return data.decode(declared[1].decode())
    return decode_text(data)

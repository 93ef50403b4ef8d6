"""From a file in any encoding to clean text, JSON or XML. Every reader gets its input here."""

import codecs
import gzip
import io
import json
import re
import unicodedata
import zlib
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.runtime.files import PathLike

HEAD_CHARACTERS = 4000  # a format is recognized from this many characters at a text's start
# The byte-order marks. UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
# The encoding that an XML declaration names.
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]{1,40})["']""")
# A string in double quotes, even one that the end of the text leaves open.
_QUOTED = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+(?:"|\\?\Z)', re.S)
# No-break spaces and the minus sign become ASCII, and characters without width are dropped.
_TYPOGRAPHY = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\u200b": None, "\ufeff": None}
)


def read_bytes(path: PathLike) -> bytes:
    """Return a file's content, unpacked if it is gzipped."""
    try:
        limits.within(Path(path).stat().st_size, limits.FILE_BYTES, "bytes in the file")
        with Path(path).open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)  # a pipe has no size until it is read
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read: {getattr(error, 'strerror', None) or error}") from None
    limits.within(len(content), limits.FILE_BYTES, "bytes in the file")
    return content


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode by the byte-order mark, or ``encoding``, or else by guessing.

    Lines then end in LF, and a DOS end-of-file mark is dropped. If the guess is Windows-1252, a
    remark for the user is added to ``notes``.
    """
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    encoding = marked or encoding
    if not encoding and b"\0" in content[:4]:
        encoding = json.detect_encoding(content)  # UTF-16 or UTF-32 without a mark
    try:
        text = content.decode(encoding) if encoding else _decode_unnamed(content, notes)
    except (LookupError, ValueError) as error:
        raise InputError(f"cannot decode the text: {error}; name its --encoding") from None
    if "\0" in text:
        raise InputError("this is not a text file or an xlsx workbook")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _decode_unnamed(content: bytes, notes: list[str]) -> str:
    """Try UTF-8, then an XML declaration, and last Windows-1252."""
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        if declared := _DECLARED.match(content):
            return content.decode(declared[1].decode())
        # These pairs of bytes are how UTF-8 writes the common accented letters and symbols.
        if re.search(rb"[\xc2\xc3][\xa0-\xbf]", content):
            raise  # UTF-8 with a stray byte, which a code page would garble throughout
    notes.append("not UTF-8, so read as Windows-1252 (--encoding changes that)")
    return content.decode("cp1252")


def tidy(text: str) -> str:
    """Return the text with one spelling for accents, spaces and minus signs."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_TYPOGRAPHY))


def check_nesting(text: str) -> None:
    """Refuse deep brackets in JSON or GML, before a recursive parser meets them."""
    # Setting bit 32 turns square brackets into braces, so both kinds are counted at once.
    codes = np.frombuffer(_QUOTED.sub("", text).encode(errors="replace"), dtype=np.uint8) | 32
    opens = codes[(codes == ord("{")) | (codes == ord("}"))] == ord("{")
    depth = np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0)
    limits.within(int(depth), limits.NESTING, "levels of nesting")


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Build a JSON object from its fields, and refuse a repeated one."""
    seen: dict[str, object] = {}
    for key, value in pairs:
        if key in seen:
            raise InputError(f"the field {fields.show(key)} is given twice")
        seen[key] = value
    return seen


def parse_json(text: str) -> object:
    """Parse JSON, and refuse an object that has a field twice."""
    check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None


def parse_xml(text: str) -> Element:
    """Parse XML into tags without their namespace. Entities are refused, never expanded."""
    try:
        # The declaration is cut off, since the text is decoded already.
        root = ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*\?>", "", text))
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are not expanded") from None
    except (ParseError, ValueError) as error:
        raise InputError(f"not valid XML: {error}") from None
    level, depth = [root], 0
    while level:
        depth = limits.within(depth + 1, limits.NESTING, "levels of nesting")
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        level = [child for element in level for child in element]
    return root


def read_json(path: PathLike) -> Any:
    """Return the content of a JSON file. An error names the file."""
    try:
        return parse_json(decode(read_bytes(path), None, []))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None

"""Turns the bytes of a domain, problem or plan file into text, however an editor saved them."""

import codecs
import os
import re
import unicodedata

from mabfws._errors import InputError
from mabfws._pddl import limits

StrPath = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # starts with UTF-16's mark, so it comes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Without a mark, a wide encoding shows in the zero bytes of the first two characters: a PDDL file starts in ASCII.
_ZEROS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (False, True, False, False): "utf-16-le",
    (True, False, True, False): "utf-16-be",
    (True, False, False, False): "utf-16-be",
}
_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad")),
    **dict.fromkeys(map(ord, "\u2010\u2011\u2013\u2014\u2212"), "-"),
    **dict.fromkeys(map(ord, "\u0085\u2028\u2029"), "\n"),
}


def read_bytes(path: StrPath) -> bytes:
    """A file's content, or enough of it for `decode` to see that it is too large."""
    try:
        with open(path, "rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: {error.strerror}") from None


def decode(name: str, data: str | bytes) -> tuple[str, str | None]:
    """The text, with composed accents and plain line ends, and a warning if a name's letters are a guess."""
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{name}: larger than the limit of {limits.FILE_BYTES >> 20} MB a file")
    text, guess = (data, None) if isinstance(data, str) else _characters(name, data)
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", " ").rstrip("\0")
    if "\0" in text:
        raise InputError(f"{name}: not a text file; save it as plain text, in UTF-8")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.encode(errors="replace").decode().translate(_TYPOGRAPHY))
    return text, guess


def fold(name: str) -> str:
    """A name as the model holds it: PDDL ignores letter case."""
    return unicodedata.normalize("NFC", name).lower()


def _characters(name: str, data: bytes) -> tuple[str, str | None]:
    wide = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    wide = wide or _ZEROS.get((data[:1] == b"\0", data[1:2] == b"\0", data[2:3] == b"\0", data[3:4] == b"\0"))
    if wide:
        try:
            return data.decode(wide), None
        except UnicodeDecodeError as error:
            raise InputError(f"{name}: broken {wide.upper()} at byte {error.start}; save it as UTF-8") from None
    try:
        return data.decode(), None
    except UnicodeDecodeError:
        pass
    # Word by word, so that a comment or name that was pasted in another code page does not spoil the rest.
    lines, guess = [], None
    for number, line in enumerate(data.splitlines(), 1):
        code, mark, comment = line.partition(b";")
        text = ""
        for word in re.split(rb"([\s()]+)", code):
            try:
                text += word.decode()
            except UnicodeDecodeError:
                text += word.decode("cp1252", "replace")
                guess = guess or f"{name}:{number}: not UTF-8, so read as Windows-1252; if that is wrong, save as UTF-8"
        lines.append(text + (mark + comment).decode("cp1252", "replace"))
    return "\n".join(lines), guess

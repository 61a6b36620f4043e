"""From the bytes of any user's file to text."""

import codecs
import re
from pathlib import Path

from frozengas.engine.errors import InputError

SIZE_LIMIT = 10_000_000
"""The largest file that is read, in bytes."""

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_SIGNATURES = {
    b"PK\x03\x04": "a spreadsheet (xlsx, ods) or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook (xls)",
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a NumPy array",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"MATLAB 7.3 MAT": "a MATLAB file",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_MICRO_UNIT = re.compile(r"(?<![^\W_])(?:[µμ](?:s|sec|m)|мкс|мкм)(?![^\W_])")
_CODE_PAGES = ("cp1252", "cp932", "gb18030", "cp949", "cp950", "cp1251", "cp850", "cp1253")


def read_text(path: Path, limit: int = SIZE_LIMIT) -> str:
    """The text of a file or pipe of at most `limit` bytes, with every line end as a line feed."""
    data = _read_bytes(path, limit)
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{path}: this is {kind}, not text. Save or export it as plain text.")
    # DOS programs end a file with Ctrl-Z, and joined files keep their marks in the middle.
    text = _decode(path, data).rstrip("\x1a").replace("\ufeff", "")
    if _CONTROL.search(text):
        raise _binary(path)
    # CR CR LF is what a CR LF becomes when Windows writes it in text mode.
    return re.sub(r"\r\r\n|\r\n?", "\n", text)


def _read_bytes(path: Path, limit: int) -> bytes:
    try:
        if "\0" in str(path):
            raise FileNotFoundError
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        with path.open("rb") as file:
            # A pipe has no size to ask for, so the limit is put on the reading itself.
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path}: cannot be read ({cause}). Check the path and its permissions."
        ) from None
    if len(data) > limit:
        size = f"{limit / 1e6:g} MB" if limit >= 100_000 else f"{limit} bytes"
        raise InputError(
            f"{path}: larger than the limit of {size}. "
            "Check that it is the right file, or save a smaller part of it."
        )
    return data


def _decode(path: Path, data: bytes) -> str:
    marked = (encoding for mark, encoding in _MARKS.items() if data.startswith(mark))
    encoding = next(marked, None) or _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{path}: starts as {encoding.upper()} text, but is damaged or cut off at byte "
                f"{error.start}. Save it again as UTF-8."
            ) from None
    if b"\0" in data:
        raise _binary(path)
    return data.decode(_code_page(data), errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark: the one in which most characters are printable ASCII."""
    start = data[:4096]
    if b"\0" not in start:
        return None
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = start.decode(encoding, errors="replace")
        if 2 * len(re.findall(r"[\t\n\r -~]", text)) > len(text):
            return encoding
    return None


def _code_page(data: bytes) -> str:
    """The likeliest legacy code page.

    All of them spell numbers alike, so a wrong choice can garble a label or make a unit
    unknown, but cannot change a value.
    """
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])[:20_000]
    # A header is too short for statistics, but a µ in front of s or m is a sure sign.
    for encoding in _CODE_PAGES:
        text = sample.decode(encoding, errors="replace")
        if "\ufffd" not in text and _MICRO_UNIT.search(text):
            return encoding
    # Western languages have accents here and there; other scripts have long runs of high bytes.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"

    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[*_CODE_PAGES, "cp1250", "euc_jp", "koi8_r"]).best()
    return match.encoding if match else "cp1252"


def _binary(path: Path) -> InputError:
    return InputError(f"{path}: this is a binary file, not text. Save or export it as plain text.")

"""Text and TOML from files, whatever editor saved them."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from symq.core.errors import SymqError, unknown_name
from symq.reading.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
FORMAT_VERSION = 1


def read_text(path: Path, may_guess: bool = True) -> str:
    try:
        with open(path, "rb") as file:
            return decoded(file.read(MAX_FILE_BYTES + 1), str(path), may_guess)
    except OSError as error:
        raise SymqError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError:
        raise SymqError("Cannot read a file whose name holds a NUL character.") from None


def decoded(data: bytes, name: str, may_guess: bool = True) -> str:
    """Text that will be printed must not be guessed at. Lone accented letters are no guess."""
    if len(data) > MAX_FILE_BYTES:
        raise SymqError(f"Cannot read {name}: it is too large (the limit is {MAX_FILE_BYTES // 10**6} MB).")
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) / 8:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise SymqError(f"Cannot read {name}: it is cut short or damaged as {encoding.upper()} text.") from None
        if not may_guess and (run := re.search(rb"[\x80-\xff]{2}", data)):
            line = data.count(b"\n", 0, run.start()) + 1
            raise SymqError(f"Cannot tell the encoding of {name} at line {line}; save the file as UTF-8.") from None
        text = _from_code_page(data)
    if "\0" in text or data.startswith((b"%PDF", b"PK\3\4")):
        raise SymqError(f"Cannot read {name}: it is not a text file.")
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\r\n", "\n").replace("\r", "\n")


def _from_code_page(data: bytes) -> str:
    """Greek matters most, since λ and μ are letters of formulas. Elsewhere a wrong guess only garbles prose."""
    from charset_normalizer import from_bytes

    high = [byte for byte in data if byte > 127]
    if sum(byte in "λμρπ".encode("cp1253") for byte in high) > len(high) / 2 and "λ".encode("cp1253") in data:
        return data.decode("cp1253", errors="replace")
    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
    best = from_bytes(data, cp_isolation=pages).best() if len(high) > len(data) / 10 else None
    return str(best) if best else data.decode("cp1252", errors="replace")


def read_toml(path: Path) -> dict[str, Any]:
    """Decimals are kept as text, to be read exactly."""
    try:
        table = tomllib.loads(read_text(path, may_guess=False), parse_float=lambda text: text.replace("_", ""))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise SymqError(f"Cannot read {path} as TOML: {str(error)[:200]}.") from None
    version = table.pop("version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise SymqError(f"{path} has the format version {version!r}, but this symq reads version {FORMAT_VERSION}.")
    return table


def checked_table(table: object, kinds: dict[str, Any], place: str) -> dict[str, Any]:
    """The table, if it has only these keys, and values of these types."""
    if not isinstance(table, dict):
        raise SymqError(f"{place[0].upper()}{place[1:]} must be a table of keys and values.")
    for key, value in table.items():
        if key not in kinds:
            raise unknown_name(f"key in {place}:", key, kinds, f"The keys are {', '.join(kinds)}.")
        if not isinstance(value, kinds[key]) or (isinstance(value, bool) and kinds[key] is not bool):
            wanted = {dict: "a table", list: "a list", str: "a string", bool: "true or false", int: "a whole number"}
            raise SymqError(f"The key '{key}' in {place} must be {wanted.get(kinds[key], 'a number or a string')}.")
    return table

"""Bytes to text."""

import codecs
import re

from actuarial.errors import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Western text never holds, and other code pages turn into when read as Windows-1252:
# odd signs, a capital or a sign in the middle of a word, or a whole word of accents.
_UNLIKELY = re.compile(
    "[\x80-\x9f\xa1\xa2\xa4\xa6\xa8\xac\xaf\xb1-\xb9\xbc-\xbf\xd7\xf7\u0192\u02c6\u02dc\u201a\u201e"
    "\u2020\u2021\u2030\u2039\u203a\u2122]|[a-z][\xc0-\xde\u0152\u0160\u0178\u017d]"
    "|[A-Za-z][\xa3\xa5\xa7\xa9\xae\u2022\u2026\u20ac\u201c\u201d][A-Za-z]|[\xc0-\xff]{4}"
)


def decode(content: bytes, name: str, encoding: str = "") -> tuple[str, list[str]]:
    """The text, and a warning if the file does not say what its encoding is."""
    found = next((codec for mark, codec in _MARKS if content.startswith(mark)), encoding)
    start = content[:400]
    if not found and start.count(0) > len(start) / 4:
        found = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    fix = "Name its encoding with --encoding, such as cp1252, cp1250 or mac-roman."
    warnings = []
    try:
        text = content.decode(found or "utf-8")
    except LookupError:
        raise Refusal(f"Unknown encoding '{encoding}'. {fix}") from None
    except UnicodeDecodeError as error:
        text = content.decode("cp1252", errors="replace")
        mixed = error.start and not content[: error.start].isascii()
        if found or mixed or "\ufffd" in text or _UNLIKELY.search(text):
            line = content.count(b"\n", 0, error.start) + 1
            raise Refusal(f"{name} is not {found or 'UTF-8'} text, at line {line}. {fix}") from None
        example = re.search(r"\w*[^\x00-\x7f]\w*", text)
        warnings.append(
            f"{name} was read as Windows-1252, which gives '{example and example[0]}'. "
            "If that is wrong, name its encoding with --encoding."
        )
    if "\0" in text:
        raise Refusal(f"{name} is neither text nor a workbook. Save it as CSV or xlsx.")
    return text.rstrip("\x1a"), warnings

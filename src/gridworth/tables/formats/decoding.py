"""From a text file's bytes to its text."""

import codecs
import re

from gridworth.tables.findings import Findings, quoted, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# What Western European text does not have: a rare sign, a run of accented letters, or a symbol inside a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0À-ÿŒœŠšŽž€£§°±²³µ·½«»ªº–—‘’“”„…•®©™]|[À-ÿ]{4}|[A-Za-z][£±³½«»®©][a-zÀ-ÿ]")
_SAMPLE_BYTES = 10_000_000
_FIX = "Save the file as CSV UTF-8."


def decode(data: bytes, table: str, findings: Findings) -> str:
    """UTF-8, UTF-16 and Windows-1252 are read without a word; another code page is guessed, with a warning."""
    wide = _wide_encoding(data)
    try:
        text = data.decode(wide or "utf-8-sig")
    except UnicodeDecodeError:
        if wide:
            raise refusal(table, f"The file starts as {wide.upper()} text, but is damaged. {_FIX}") from None
        _refuse_binary(b"\0" in data, table)
        text = _decode_legacy(data.removeprefix(codecs.BOM_UTF8), table, findings)
    _refuse_binary("\0" in text, table)
    return text.removesuffix("\x1a")  # the end-of-file mark of old exports


def _refuse_binary(is_binary: bool, table: str) -> None:
    if is_binary:
        raise refusal(table, f"The file is damaged, or is not text. {_FIX}")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[0::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    return None


def _decode_legacy(data: bytes, table: str, findings: Findings) -> str:
    text = data.decode("utf-8", "surrogateescape")
    strays = len(text) - len(text.encode("utf-8", "ignore").decode())
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays:
        encoding = "UTF-8 mixed with Windows-1252"
        text = _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)
    else:
        text = data.decode("cp1252", "replace")
        if not _NOT_WESTERN.search(text):
            return text
        encoding = _guess(data, table)
        text = data.decode(encoding, "replace")
    example = re.search(r"\w{0,20}[^\x00-\x7f]{1,20}\w{0,20}", text)
    shown = f", which gives {quoted(example[0])}" if example else ""
    message = f"The file's encoding is not certain. It is read as {encoding}{shown}. {_FIX}"
    findings.add(table, None, None, message, "warning")
    return text


def _guess(data: bytes, table: str) -> str:
    from charset_normalizer import from_bytes

    # Numbers and English headers would drown the few words that tell code pages apart.
    words = (word for word in re.split(rb"[,;\t\r\n]", data[:_SAMPLE_BYTES]) if not word.isascii())
    sample = b" ".join(dict.fromkeys(words))
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if best is None:
        raise refusal(table, f"The file's encoding cannot be told. {_FIX}")
    return best.encoding

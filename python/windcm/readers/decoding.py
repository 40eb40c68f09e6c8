"""Decoding text files, in whichever encoding an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata
from contextlib import suppress
from itertools import islice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINES_JUDGED = 2000
_CHARACTERS_JUDGED = 1_000_000


def decode(data: bytes, encoding: str | None = None) -> str:
    """Decode to NFC text with "\\n" line ends. Raises ValueError if the bytes are not text.

    A byte-order mark overrules `encoding`. Half a character at the end, as in a file that is still
    being written, becomes U+FFFD.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data)
    try:
        if marked == "utf-8-sig" or not known:
            text = _utf8_or_legacy(data)
        else:
            text = _decoded(data, known)
    except UnicodeDecodeError as error:
        remedy = "save it again" if marked else 'set "encoding", or save it as UTF-8'
        raise ValueError(f"is not {error.encoding} text, at byte {error.start}; {remedy}") from None
    except (LookupError, UnicodeError):
        raise ValueError(
            f'cannot be read as {known!r}; set "encoding" to a name such as "cp1252" or "gb18030"'
        ) from None
    # Files that were joined together have a byte-order mark at each joint.
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise ValueError("not a text file")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _decoded(data: bytes, encoding: str) -> str:
    "0".encode(encoding)  # Refuses the codecs that are not for text, such as "zlib".
    decoder = codecs.getincrementaldecoder(encoding)()
    text = decoder.decode(data)
    return text + "\ufffd" if decoder.getstate()[0] else text


def _wide_encoding(data: bytes) -> str | None:
    """Recognize UTF-16 without a byte-order mark: in ASCII text, every second byte is zero."""
    head = data[:2000].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _utf8_or_legacy(data: bytes) -> str:
    try:
        text = _decoded(data, "utf-8")
        # A single non-ASCII byte at the end is more likely cp1252 than cut-off UTF-8.
        if not (text.endswith("\ufffd") and data[:-1].isascii()):
            return text
    except UnicodeDecodeError:
        if b"\0" in data[:2000].rstrip(b"\0"):
            raise ValueError("not a text file") from None
        if mended := _mended_utf8(data):
            return mended
    for encoding in _legacy_encodings(data):
        with suppress(UnicodeDecodeError):
            return _decoded(data, encoding)
    return data.decode("latin-1")


def _mended_utf8(data: bytes) -> str | None:
    """Decode UTF-8 that has a few cp1252 letters pasted in. None if it is not mostly UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    strays = re.findall("[\udc80-\udcff]+", text[:_CHARACTERS_JUDGED])
    sound = re.findall("[\x80-\ud7ff]", text[:_CHARACTERS_JUDGED])
    mostly = len(sound) >= len(strays) and all(len(stray) == 1 for stray in strays)
    # Pairs of Chinese bytes often pass for UTF-8 by chance, but seldom for Western letters.
    western = all(letter <= "\xff" or "\u2000" <= letter <= "\u2130" for letter in sound)
    if not (text[0] == "\ufeff" or (sound and mostly and (western or len(sound) > 20))):
        return None
    return text.translate(
        {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
    )


def _legacy_encodings(data: bytes) -> list[str]:
    """The code pages to try, likeliest first. A wrong one garbles names, but never numbers.

    A header has too few words for statistical detection, so byte patterns decide the clear cases.
    """
    lines = (line for line in data.splitlines() if not line.isascii())
    words = b"\n".join(line[:2000] for line in islice(lines, _LINES_JUDGED))
    runs = re.findall(rb"[\x80-\xff]+", words)
    # Western text has its accents and unit signs singly or in pairs, among plain letters.
    apart = re.search(rb"(?<![A-Za-z\x80-\xff])[\xa1-\xff]{2}(?![A-Za-z\x80-\xff])", words)
    if max(map(len, runs), default=0) <= 3 and not apart:
        return ["cp1250" if _is_central_european(words) else "cp1252"]
    if _is_korean(runs):
        return ["cp949"]
    if _is_common_chinese(runs):
        return ["gb18030"]
    from charset_normalizer import from_bytes

    pages = ["cp1251", "cp932", "gb18030", "cp1253", "cp1252"]
    distinct = dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][@-\xff]*", words))
    matches = from_bytes(b" ".join(distinct), cp_isolation=pages, threshold=0.5)
    return [*(match.encoding for match in matches), "cp1252"]


def _is_central_european(words: bytes) -> bool:
    """Whether the bytes make sense as Polish or Czech letters, but not as Western ones."""
    polish = rb"[A-Za-ln-z][\xb3\xb9\xbf][a-z\xf3]|\x9c\xe6|[\xa3\xb3]o\xbf"  # ł, ą, ż; ść; łoż
    czech = re.search(rb"[\xe8\xec\xf8]", words) and re.search(rb"[\x9a\x9e\xfd]", words)
    return bool(re.search(polish, words) or (czech and b"\xf0" not in words))


def _is_korean(runs: list[bytes]) -> bool:
    """Hangul's lead bytes end at 0xC8. Chinese for "time", "speed" and "turn" lies above."""
    pairs = {run[at : at + 2] for run in runs for at in range(0, len(run), 2)}
    letters = [pair for pair in pairs if pair[0] >= 0xB0]
    whole = all(len(pair) == 2 and min(pair) >= 0xA1 for pair in pairs)
    return whole and len(letters) >= 7 and max(letters)[0] <= 0xC8


def _is_common_chinese(runs: list[bytes]) -> bool:
    """Whether most bytes pair up as GB2312's signs and frequent characters, which end at 0xD7.

    Small Cyrillic and Greek letters lie above that, and their words have odd lengths too.
    """
    common = sum(len(run) for run in runs if re.fullmatch(rb"([\xa1-\xd7][\xa1-\xfe])+", run))
    return common >= 0.7 * sum(map(len, runs))

"""The readings of a text file that is not Unicode, the likeliest first."""

import re
from collections.abc import Iterator

from pandalus.source_file import decode_unicode, with_plain_line_ends

# Digits are the same in all of these. The one that spells the config's column names is the right one.
_CODE_PAGES = ("cp1252", "cp1251", "cp1250", "cp1257", "cp1254", "cp1253", "mac_roman", "cp850", "cp866")
# Each with a stricter relative that holds only the everyday characters, and those characters.
_EAST_ASIAN = {
    "cp949": ("euc_kr", "[가-힣]{2}"),
    "gb18030": ("gb2312", "[一-鿿]{2}"),
    "cp932": ("cp932", "[ぁ-ヿ一-鿿]{2}"),
    "cp950": ("big5", "[一-鿿]{2}"),
}
NAMES = {
    "cp932": "Shift-JIS",
    "cp949": "EUC-KR",
    "gb18030": "GB 18030",
    "cp950": "Big5",
    "cp1251": "Windows Cyrillic",
    "cp1252": "Windows Western",
}


def _is_written_in(content: bytes, encoding: str) -> bool:
    strict, word = _EAST_ASIAN[encoding]
    try:
        text = content.decode(strict)
    except UnicodeDecodeError:
        return False
    # Another encoding's bytes come out as half-width kana, or as Korean mixed with Chinese.
    strays = "[一-鿿]" if encoding == "cp949" else "[ｦ-ﾟ]"
    return bool(re.search(word, text)) and not re.search(strays, text)


def _likeliest(content: bytes) -> list[str]:
    # A whole word of high bytes is Cyrillic: Western words have only a letter or two of them.
    foreign = re.search(rb"[\x81-\x84\x86-\x90\xa1-\xa7\xb4-\xb7\xbb-\xbe]", content)
    if re.search(rb"[\xa8\xb8\xc0-\xff]{4}", content) and not foreign:
        return ["cp1251"]
    has_word = re.search(rb"[\x80-\xff][\x40-\xff][\x80-\xff]", content)
    found = [encoding for encoding in _EAST_ASIAN if has_word and _is_written_in(content, encoding)]
    has_accents = re.search(rb"[A-Za-z]{2}[\x80-\xff][a-z]|[\x80-\xff][a-z]{2}", content)
    is_western = has_accents and not re.search(rb"[\x80-\xff]{3}", content)
    return [] if is_western else found or ["cp1251"] * bool(re.search(rb"[\xc0-\xff]{4}", content))


def readings(content: bytes, stated: str | None) -> Iterator[tuple[str | None, str]]:
    """Each text with its encoding, which is None for Unicode. A file saved again as Unicode outlives `stated`."""
    if unicode := decode_unicode(content):
        yield None, unicode
        return
    for encoding in [stated] if stated else dict.fromkeys([*_likeliest(content), *_CODE_PAGES, *_EAST_ASIAN]):
        yield encoding, with_plain_line_ends(content.decode(encoding, "replace"))

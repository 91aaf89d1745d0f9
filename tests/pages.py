"""A report's web page, read as its reader would: its sentences, and the tables as they are printed."""

import base64
import re

from lxml import etree, html

from pandalus.language.catalogue import PLACEHOLDER, Language
from pandalus.language.sentences import formats_of

ENGLISH_WORDS = re.compile(
    r"\b(the|and|of|with|is|was|are|by|for|from|in|year|years|catch|risk|prior|median|advice|fit|rule|below|above|MSY)\b",
    re.IGNORECASE,
)


def squeezed(text):
    return " ".join(text.split())


class Page:
    def __init__(self, file, code="en"):
        self.root, self.entries = html.fromstring(file.read_bytes()), Language(code=code).entries
        for unread in self.root.xpath("//style | //script | //ul[@class='files'] | //*[@class='references']"):
            unread.drop_tree()
        self.english = self._english()
        for low in self.root.iter("sub"):
            low.text = {self.word(f"symbol.{one}"): one for one in ("msy", "target")}.get(low.text, low.text)
        self.text = squeezed(" ".join(one.text_content() for one in self.root.iter("p")))

    def word(self, key):
        return self.entries[key]["other"]

    def number(self, shown):
        digits = re.sub(r"[<>%\s]", "", shown.partition("±")[0]).replace(self.word("numbers.thousands"), "")
        return float(digits.replace(self.word("numbers.decimal"), ".").replace("−", "-"))

    def _value(self, name, form):
        if name == "proviso":
            return f"((?:{'|'.join(re.escape(self.word(f'catches.{one}')) for one in ('proviso', 'closing_proviso'))})?)"
        if name == "year" or form.startswith(("number", "fixed", "percent")):
            return r"([<>−]?\d+(?:[., ]\d+)*(?: ?%)?)"
        return r"((?:[^.]|\.(?=\d))*?)"  # it holds no full stop

    def said(self, key):
        """The values in the first sentence that follows this entry, or None."""
        for form in self.entries[key].values():
            parts = PLACEHOLDER.split(squeezed(re.sub(r"<[^>]*>", "", form)))
            names = parts[1::3]
            values = (self._value(name, formats_of(key)[name]) for name in names)
            pattern = "".join(f"{re.escape(words)}{next(values, '')}" for words in parts[::3])
            if found := re.search(rf"{pattern}(?!\d)", self.text):
                return dict(zip(names, found.groups(), strict=True))
        return None

    def table(self, anchor):
        """Each row's cells, by its first."""
        rows = (
            [squeezed(cell.text_content()) for cell in row]
            for row in self.root.get_element_by_id(f"table-{anchor}").iter("tr")
        )
        return {first: rest for first, *rest in rows}

    def _english(self):
        """The English words in its text, in its figures, and in what stands in for them."""
        texts = [*self.root.xpath("//text()[not(ancestor::code)]"), *self.root.xpath("//@alt")]
        for address in self.root.xpath("//img[starts-with(@src, 'data:image/svg')]/@src"):
            drawing = etree.fromstring(base64.b64decode(address.partition(",")[2]))
            texts += ["".join(one.itertext()) for one in drawing.iter("{*}text")]
        return sorted({squeezed(text) for text in texts if ENGLISH_WORDS.search(text)})

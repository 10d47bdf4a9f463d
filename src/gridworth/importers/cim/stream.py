"""Reading RDF/XML as a stream. No tree is built, and no entity is resolved: a document type is refused."""

import codecs
import re
import sys
from collections.abc import Iterator
from functools import lru_cache
from typing import IO, NoReturn
from xml.parsers import expat

from gridworth.importers.archives import cannot_import, reading
from gridworth.importers.cim.model import Item, Model

MOST_DEPTH = 16
MOST_OBJECTS = 5_000_000
MOST_VALUE_CHARACTERS = 1_000_000  # of one tag or one text
_CHUNK_BYTES = 1 << 18

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns# "
_ID, _ABOUT, _RESOURCE = f"{_RDF}ID", f"{_RDF}about", f"{_RDF}resource"
_UNUSED = ("Diagram", "TextDiagram", "Sv", "Analog", "Discrete", "RegularTimePoint", "CurveData", "VoltageLimit")
# A profile that only adds to an object may call it by a class above its own.
_GENERAL = (
    "Description",
    "IdentifiedObject",
    "PowerSystemResource",
    "Equipment",
    "ConductingEquipment",
    "ACDCTerminal",
    "Conductor",
    "Switch",
    "ProtectedSwitch",
    "EnergyConsumer",
)
_MUST_AGREE = ("p", "pfixed", "open", "normalOpen", "connected", "inService", "length", "ConnectivityNode")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)


class _NotRdfError(Exception):
    pass


def read_into(model: Model, stream: IO[bytes], name: str) -> bool:
    """Add a document's objects to the model. False for XML that is not RDF, such as a zip's manifest."""
    reader = _Reader(model, name)
    try:
        with reading(name):
            for text in _decoded(stream, name):
                reader.feed(text)
        reader.parser.Parse("", True)
    except _NotRdfError:
        return False
    except expat.ExpatError as error:
        raise cannot_import(name, f"it is not whole, well-formed XML ({error}).") from None
    return True


def _decoded(stream: IO[bytes], name: str) -> Iterator[str]:
    """Decoded here, since expat knows few encodings and trusts a declaration that an editor has made untrue."""
    chunk = stream.read(_CHUNK_BYTES)
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", chunk)
    encoding = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else "utf-8"
    encoding = next((marked for mark, marked in _MARKS if chunk.startswith(mark)), encoding)
    try:
        b"<".decode(encoding, "ignore")  # refuses a codec that is not one of text
        decoder = codecs.getincrementaldecoder(encoding)()
        yield decoder.decode(chunk).lstrip()
        while chunk := stream.read(_CHUNK_BYTES):
            yield decoder.decode(chunk)
    except LookupError:
        raise cannot_import(name, f"its encoding '{encoding}' is not known. Save it as UTF-8.") from None
    except UnicodeError:
        cause = f"its text is not {encoding}. Save it as UTF-8, or name its encoding in its first line."
        raise cannot_import(name, cause) from None


@lru_cache(maxsize=4096)
def _local(tag: str) -> str:
    return sys.intern(tag.rpartition(" ")[2].rpartition(".")[2])


def _key(reference: str) -> str:
    """One spelling for `_x`, `#_x` and `urn:uuid:x`."""
    key = reference.rpartition("#")[2].strip().removeprefix("urn:uuid:").removeprefix("_")
    return key.lower() if len(key) == 36 and key.count("-") == 4 else key


class _Reader:
    """Objects and their properties take turns as the depth grows; an object within a property is its value."""

    def __init__(self, model: Model, name: str) -> None:
        self.model, self.name = model, name
        self.open: list[Item | str | None] = []
        self.text = ""
        self.unfinished = 0
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self.document_type
        self.parser.StartNamespaceDeclHandler = self.namespace
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters

    def feed(self, text: str) -> None:
        self.unfinished += len(text)
        self.parser.Parse(text, False)
        if self.unfinished > MOST_VALUE_CHARACTERS:
            self.refuse(f"one tag or text is longer than the limit of {MOST_VALUE_CHARACTERS:,} characters.")
        if len(self.model.items) > MOST_OBJECTS:
            self.refuse(f"the model has more objects than the limit of {MOST_OBJECTS:,}. Export a part of it.")

    def refuse(self, cause: str) -> NoReturn:
        raise cannot_import(f"{self.name}, line {self.parser.CurrentLineNumber:,}", cause)

    def document_type(self, *_: object) -> None:
        self.refuse("it has a DOCTYPE, whose entities could read other files. CIM needs none: remove it.")

    def namespace(self, _: str | None, address: str | None) -> None:
        self.model.is_cgmes |= any(word in (address or "") for word in ("entsoe.eu", "CIM100-European"))

    def characters(self, text: str) -> None:
        self.text += text

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text, self.unfinished = "", 0
        depth = len(self.open)
        if depth >= MOST_DEPTH:
            self.refuse(f"its elements lie within each other deeper than the limit of {MOST_DEPTH}.")
        if depth == 0:
            if tag != f"{_RDF}RDF":
                raise _NotRdfError
            self.open.append(None)
        elif depth % 2:
            self.open.append(self.item(_local(tag), attributes))
        else:
            self.open.append(_local(tag))
            if _RESOURCE in attributes:
                self.set(_key(attributes[_RESOURCE]))

    def end(self, _: str) -> None:
        if self.text and (text := self.text.strip()):
            self.set(text)
        self.text = ""
        self.open.pop()

    def item(self, kind: str, attributes: dict[str, str]) -> Item | None:
        if kind == "DifferenceModel":
            self.refuse("it is a difference model, which holds changes only. Export the full model.")
        key = _key(attributes.get(_ID) or attributes.get(_ABOUT) or "")
        if not key or kind.startswith(_UNUSED):
            return None
        self.set(key)
        item = self.model.items.get(key)
        if item is None:
            item = self.model.items[key] = Item(key, kind)
        _narrow(item, kind)
        return item

    def set(self, value: str) -> None:
        """Give the open property this value."""
        name = self.open[-1]
        if not isinstance(name, str) or not isinstance(item := self.open[-2], Item):
            return
        if name == "type" and item.kind == "Description":
            _narrow(item, value)
        if name in _MUST_AGREE and item.values.get(name, value) != value:
            self.model.disagreements[item] = None
        item.values[name] = value


def _narrow(item: Item, kind: str) -> None:
    if item.kind in _GENERAL and (kind not in _GENERAL or _GENERAL.index(kind) > _GENERAL.index(item.kind)):
        item.kind = kind

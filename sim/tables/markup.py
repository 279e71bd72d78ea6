"""Walks through XML without building a tree, and without expanding entities."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple
from xml.parsers import expat

from sim.errors import InputError

MAX_DEPTH = 100
_LONGEST_BLOCK = 1 << 22  # [characters]
MAX_TAGS = 10_000_000
_BLOCK = 1 << 14  # [characters], whose events fit the processor's cache


class XmlEvent(NamedTuple):
    kind: Literal["start", "end", "text", "comment"]
    value: str  # a tag without its prefix, or the text
    attributes: dict[str, str]  # likewise without prefixes
    line: int


def walk(path: Path, text: str) -> Iterator[XmlEvent]:
    check_tags(path, text.count("<"))
    parser, events, depth = expat.ParserCreate(), list[XmlEvent](), 0
    parser.buffer_text = True
    start = text.find("<")  # editors leave blank lines above the declaration, where none may be
    above = text.count("\n", 0, max(start, 0))

    def add(kind: Literal["start", "end", "text", "comment"], value: str) -> None:
        events.append(XmlEvent(kind, value, {}, above + parser.CurrentLineNumber))

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise InputError(f"{path} nests its XML deeper than the limit of {MAX_DEPTH}.")
        add("start", _local(tag))
        events[-1].attributes.update({_local(key): value for key, value in attributes.items()})

    def closed(tag: str) -> None:
        nonlocal depth
        depth -= 1
        add("end", _local(tag))

    def declared(*_: object) -> None:
        raise entity_refusal(path)

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.CharacterDataHandler = lambda content: add("text", content)
    parser.CommentHandler = lambda content: add("comment", content)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = declared  # defaults multiply too
    try:
        begin, size = max(start, 0), _BLOCK
        while begin < len(text):
            parser.Parse(text[begin : begin + size], begin + size >= len(text))
            # Expat reads an unfinished tag anew with each block.
            begin, size = begin + size, _BLOCK if events else 4 * size
            if size > _LONGEST_BLOCK:
                raise InputError(f"{path} has an XML tag of over a megabyte: export it again.")
            yield from events
            events.clear()
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {above + error.lineno}: the XML is damaged or cut short "
            f"({expat.ErrorString(error.code)}): mend that line, or export it again."
        ) from None


def check_tags(path: Path, count: int) -> None:
    if count > MAX_TAGS:
        raise InputError(f"{path} has more than the limit of {MAX_TAGS:,} XML tags: thin it out.")


def entity_refusal(path: Path) -> InputError:
    return InputError(f"{path} declares XML entities, which are not expanded: remove its DOCTYPE.")


def _local(name: str) -> str:
    return name.rpartition(":")[2]

"""XML with line numbers, and without entities."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from resilience.errors import InputError
from resilience.io import limits
from resilience.io.source import Source

_LINE = " line"


def xml_text(source: Source) -> str:
    """The document, without the declaration of an encoding that no longer applies."""
    text = source.text
    if entity := re.search(r"<!ENTITY", text):
        message = "It declares an XML entity, and those are not expanded. Write out the values."
        raise InputError(message, source.path, text.count("\n", 0, entity.start()) + 1)
    return re.sub(r"\A\s*<\?xml\s[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)


def parse_xml(text: str, file: object) -> Element:
    """The root, with tags in lower case and without namespaces. `line_of` tells where an element starts."""
    parser, builder, depth = expat.ParserCreate(), TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.NESTING:
            message = f"Elements nest more than {limits.NESTING} deep. Check that this is the right file."
            raise InputError(message, file, parser.CurrentLineNumber)
        builder.start(tag.rpartition(":")[2].lower(), attributes | {_LINE: str(parser.CurrentLineNumber)})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2].lower())

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        message = f"This is not well-formed XML: {expat.ErrorString(error.code)}. Check that the file is whole."
        raise InputError(message, file, error.lineno) from None
    return builder.close()


def line_of(element: Element) -> int:
    return int(element.attrib[_LINE])

"""What editors and Overpass write, made into plain OpenStreetMap XML."""

import re
from collections.abc import Iterable, Mapping
from itertools import zip_longest
from typing import Any
from xml.etree.ElementTree import Element
from xml.sax.saxutils import quoteattr

from resilience.errors import InputError
from resilience.io import Source, parse_xml, read_json, xml_text
from resilience.words import count, xml_legal

_KEYS = {"nd": ("ref",), "tag": ("k", "v"), "member": ("type", "ref", "role")}
_MADE_UP_IDS = -(10**12)
"""Points without an id get one from here on down, far below those of editors."""


def _refuse_remark(remark: str, source: Source) -> None:
    """Overpass ends an answer that it gave up on in good form, with a remark."""
    if re.search("(?i)error|timed out|out of memory", remark):
        raise InputError(
            f"The answer is cut short, with the remark {remark.strip()[:150]!r}. "
            "Fetch it again, in parts or with a longer timeout.",
            source.path,
        )


def _without_deleted(source: Source) -> str:
    """JOSM keeps what its user deleted in the file, marked."""
    for remark in re.findall(r"<(?:remark|error)>([^<]*)", source.text):
        _refuse_remark(remark, source)
    marked = r"""<(node|way|relation)\s[^<>]*\b(?:action=["']delete|visible=["']false)[^<>]*?(?:/>|>.*?</\1>)"""
    text, deleted = re.subn(marked, "", xml_text(source), flags=re.DOTALL)
    if deleted:
        source.notes.append(f"Left out {count(deleted, 'object')} marked as deleted.")
    return text


def is_overpass_json(source: Source) -> bool:
    return source.head.startswith("{") and bool(re.search(r'"elements"\s*:\s*\[', source.head))


def plain_xml(source: Source) -> str:
    """With a node for each point that a way carries itself, as after `out geom`, and for each place's `center`."""
    text = _from_json(source) if is_overpass_json(source) else _without_deleted(source)
    if not re.search(r"<(nd|center)\s[^<>]*lat=", text):
        return text
    root, nodes, made_up = parse_xml(text, source.path), {}, dict[object, int]()
    for element in root:
        tags = "".join(_element("tag", tag.attrib, ("k", "v")) for tag in element.iterfind("tag"))
        for point in (part for part in element.iter() if part.tag in ("nd", "center") and "lat" in part.attrib):
            place = point.get("lon"), point.get("lat")
            own = point.get("ref") or str(made_up.setdefault((point.tag, place), _MADE_UP_IDS - len(made_up)))
            if point.tag == "nd" and element.tag == "way":
                point.set("ref", own)
                nodes[own] = _element("node", point.attrib | {"id": own}, ("id", "lon", "lat"))
            elif point.tag == "center" and element.find("nd[@lat]") is None:
                nodes[own] = _element("node", point.attrib | {"id": own}, ("id", "lon", "lat"), tags)
    for element in root.iterfind("node"):
        nodes.pop(element.get("id", ""), None)
    kept = (
        _whole(element)
        for element in root
        if element.tag in ("node", "way", "relation")
        and (element.find("center") is None or element.find("nd[@lat]") is not None)
    )
    return f'<osm version="0.6">{"".join(nodes.values())}{"".join(kept)}</osm>'


def _element(name: str, values: Mapping[str, Any], keys: Iterable[str], content: str = "") -> str:
    attributes = "".join(
        f" {key}={quoteattr(xml_legal(str(values[key])))}" for key in keys if values.get(key) is not None
    )
    return f"<{name}{attributes}>{content}</{name}>"


def _whole(element: Element) -> str:
    parts = (_element(part.tag, part.attrib, _KEYS[part.tag]) for part in element if part.tag in _KEYS)
    return _element(element.tag, element.attrib, ("id", "lon", "lat"), "".join(parts))


def _from_json(source: Source) -> str:
    document, parts = read_json(source), []
    try:
        _refuse_remark(str(document.get("remark", "")), source)
        for element in (own for own in document["elements"] if own["type"] in ("node", "way", "relation")):
            points = [point or {} for point in element.get("geometry") or ()]
            refs = zip_longest(element.get("nodes") or (), points)
            inside = [
                _element("nd", {"ref": ref, **(point or {})}, ("ref", "lon", "lat"))
                for ref, point in refs
                if ref or point
            ]
            inside += [_element("member", member, _KEYS["member"]) for member in element.get("members") or ()]
            inside += [
                _element("tag", {"k": key, "v": value}, "kv") for key, value in (element.get("tags") or {}).items()
            ]
            inside += [_element("center", element["center"], ("lon", "lat"))] if "center" in element else []
            parts.append(_element(element["type"], element, ("id", "lon", "lat"), "".join(inside)))
    except (KeyError, TypeError, AttributeError):
        raise InputError("Its elements are not in the form that Overpass gives. Fetch it again.", source.path) from None
    return f'<osm version="0.6">{"".join(parts)}</osm>'.encode(errors="replace").decode()

"""How the vendors spell each kind of line."""

import re
from collections import defaultdict
from functools import cache

_NODE = r"(?P<name>\S+)\.(?P<lan>[0-9a-f]{2})"
_LSP = rf"(?:[HU] ){{0,2}}{_NODE}-(?P<fragment>[0-9a-f]{{2}})"
SYSTEM_ID = r"[0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}"
_IP = r"\d{1,3}(?:\.\d{1,3}){3}"
_METRIC = r"(?P<metric>\d{1,10})\b"
_ADDRESS = r" ?: ?(?P<address>[0-9a-f]*[.:][0-9a-f.:]+)"
_FAMILY = r"(?:global )?(?:ip(?:v[46])? )?"
_LIFE = r"(?P<life>\(?\d{1,6})"
_HEX = r"0x(?P<hex>[0-9a-f]{1,8})"
_VRF = r"(?:.{0,40}?\bvrf:? \(?(?P<vrf>[^\s)]+))?"

# Each kind of line, with its patterns. Letter case does not count, and spaces are single.
_SPELLINGS = {
    "instance": [
        rf"is-is (?:instance|process): (?P<instance>\S+){_VRF}",
        r"(?:tag|area) (?P<instance>\S+):$",
    ],
    "level": [r"is-is (?:(?P<instance>\S+) \()?level[- ](?P<level>[12])\)? link.state database"],
    "lsp": [
        rf"{_LSP} ?\*? (?:\d+ )?{_HEX} 0x\w+ \*?{_LIFE}(?P<flags>.*)",
        rf"{_LSP} sequence: {_HEX}, checksum: \w+, lifetime: {_LIFE}",
        rf"{_LSP} (?P<sequence>\d{{1,10}}) \d+ {_LIFE} (?:\d+ )?L\d(?: (?P<system>{SYSTEM_ID}))?(?P<flags>.*)",
    ],
    "hostname": [r"hostname ?: ?(?P<name>\S+)"],
    "known_host": [rf"(?:[12] \*? ?|\* ?)(?P<system>{SYSTEM_ID}) (?P<name>\S+)$"],
    "attributes": [r"checksum: \w+, sequence: \w+, attributes: (?P<flags>.*)"],
    "topology": [
        r"(?:mt|topology): ipv6 (?:unicast |\(0x2.{0,4}\) ?)(?P<flags>.*)",
        r"(?:mt topoid ?: )?topoid: ?2 att: \d (?P<flags>ol: \d)",
        r"mt router info: ipv6-unicast(?P<flags>.*)",
    ],
    "next_topology": [r"topoid: (?P<topology>\d+)$"],
    "neighbor": [
        rf"metric: {_METRIC} (?:mt \((?P<topology>[^)]+)\) )?is(?P<wide>-extended)? (?:\((?P<after>[^)]+)\) )?{_NODE}$",
        rf"(?P<wide>extended|(?P<other>mt)extend) is ?: (?:topoid ?: (?P<topology>\d+) )?{_NODE} metric ?: {_METRIC}",
        rf"(?:(?P<topology>ipv[46] ?\w+cast) ?)?is (?P<wide>extended )?neighbor ?(?:\((?P<after>[^)]+)\))? ?: {_NODE}"
        rf",? (?P<narrow>internal, )?metric: (?P<default>default )?{_METRIC}",
        rf"(?:(?P<wide>extended|mt)|is) reachability: {_NODE} \(metric: {_METRIC}\)(?: (?P<topology>\S+))?",
    ],
    "risk": [rf"(?:[\w ]{{0,25}}shared risk link group: neighbor|(?:mpls )?srlg(?: neighbor)?:) {_NODE}\b"],
    "groups": [
        r"(?:group id|srlg(?: values?|s)?) ?: ?(?P<values>\d.*)",
        r"(?P<values>\[\d+\]: \d+(?:,? \[\d+\]: \d+)*),?$",
    ],
    "near": [rf"(?:local )?(?:{_FAMILY}interface {_FAMILY}|ip(?:v6)? )address(?:\(es\))?{_ADDRESS}"],
    "far": [rf"{_FAMILY}(?:neighbor(?:'s)?|remote interface) {_FAMILY}address(?:\(es\))?{_ADDRESS}"],
    "ids": [
        r"(?:local (?:interface|link)|link local) (?:id|index|identifier): (?P<near>\d+)"
        r"(?:, remote [a-z ]+: (?P<far>\d+))?",
        r"(?:remote link|link remote) (?:id|identifier): (?P<far>\d+)",
    ],
    "bandwidth": [
        r"(?:physical (?:link )?bw|maximum (?:link bw|bandwidth)) ?: "
        r"(?P<amount>\d[\d.]*(?:e\+?\d\d?)?) ?\(?(?P<unit>[a-z/]+)"
    ],
    "process": [
        rf"ospf(?P<version>v3)? router with id ?\([\d.]+\)(?: \((?:process|instance) id (?P<instance>[^\s,)]+))?{_VRF}"
    ],
    "process_vrf": [r"vrf name: (?P<vrf>\S+)$"],
    "area": [
        r"(?P<kind>[\w -]{1,40}?) link states?(?: \(area (?P<area>[\d.]+)[^)]*\))?$",
        r"ospf (?:link state )?database, area (?P<area>[\d.]+)",
    ],
    "age": [r"ls age: (?:maxage ?\(?)?(?P<age>\d{0,6})"],
    "kind": [r"ls type: (?P<kind>.*)"],
    "lsa": [
        rf"link state id: (?P<name>{_IP})",
        rf"(?P<kind>router|network|summary|asbrsum|extern|nssa|opaq\w+) ?\*?(?P<name>{_IP}) (?P<by>\S+) "
        rf"{_HEX} (?P<age>\d{{1,6}})",
    ],
    "advertiser": [r"advertising router: (?P<by>\S+)"],
    "sequence": [r"ls seq number: (?:0x)?(?P<hex>[0-9a-f]{1,8})\b"],
    "body": [r"number of links|network mask|bits 0x|mask \d|area add|nlpid|ip prefix"],
    "link": [r"link connected to: (?P<kind>.*)", rf"id (?P<to>{_IP}), data (?P<address>{_IP}), type (?P<kind>\w+)"],
    "link_field": [rf"\(link id\).* (?P<to>{_IP})$", rf"\(link data\).* (?P<address>{_IP})$"],
    "cost": [rf"(?:tos 0 metrics?|(?:topology|tos) count:? \d+, (?:default|tos 0) metric):? {_METRIC}"],
    "attached": [r"attached router:? (?P<name>\S+)$"],
    "unreadable": [
        rf"{_LSP}(?: |$)",
        r"metric: .*\bis(?:-extended)?\b|is (?:extended )?neighbor ?[:(]",
        r"(?:extended|mtextend) is ?:|(?:extended|mt|is) reachability:",
    ],
}
_LONGEST_LINE = 400


@cache
def _rules() -> tuple[re.Pattern[str], list[tuple[str, re.Pattern[str]]]]:
    """One pattern with a group for each rule, and the rules. They are compiled only once a dump is read."""
    rules = [(kind, re.compile(text, re.IGNORECASE)) for kind, texts in _SPELLINGS.items() for text in texts]
    unnamed = (re.sub(r"\(\?P<\w+>", "(?:", rule.pattern) for _, rule in rules)
    return re.compile("|".join(f"({text})" for text in unnamed), re.IGNORECASE), rules


def recognize(line: str) -> tuple[str, dict[str, str]] | None:
    """The kind of a line, and its fields. One that it lacks is empty."""
    any_rule, rules = _rules()
    if not (found := any_rule.match(line, 0, _LONGEST_LINE)):
        return None
    kind, rule = rules[(found.lastindex or 0) - 1]
    fields = rule.match(line, 0, _LONGEST_LINE)
    assert fields
    return kind, defaultdict(str, fields.groupdict(""))

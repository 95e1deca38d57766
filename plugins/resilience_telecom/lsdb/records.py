"""What a dump says, whoever printed it."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from resilience.notes import Guess

ISIS, OSPF = "IS-IS", "OSPF"
IPV4, IPV6 = "IPv4", "IPv6"
MAX_AGE = 3600
"""An OSPF record of this age in seconds is being withdrawn."""


class Database(NamedTuple):
    protocol: str
    instance: str = ""
    vrf: str = ""
    scope: str = ""
    """The level or area."""
    topology: str = IPV4

    @property
    def facets(self) -> dict[str, str]:
        vrf = "" if self.vrf == "default" else self.vrf
        own = {"instance" if self.protocol == ISIS else "process": self.instance, "vrf": vrf}
        return own | {"level" if self.protocol == ISIS else "area": self.scope}

    def __str__(self) -> str:
        words = [f"{facet} {value}" for facet, value in self.facets.items() if value]
        return " ".join([self.protocol, *words, *([] if self.topology == IPV4 else [self.topology])])


def area_name(text: str) -> str:
    """Area 0.0.0.1 is area 1."""
    return re.sub(r"^0\.0\.0\.(?=\d+$)", "", text)


@dataclass(eq=False)
class Entry:
    """One neighbor, as one end lists it; or the shared risks of the link to it."""

    neighbor: str
    lan: str = ""
    """Which of the neighbor's LANs, if the entry is for one."""
    metric: int | None = None
    topology: str = IPV4
    detail: int = 1
    """A router may list a link in several styles. Only the highest counts."""
    near: list[str] = field(default_factory=list)
    """The addresses of this end."""
    far: list[str] = field(default_factory=list)
    near_id: str = ""
    far_id: str = ""
    bandwidth: float = 0.0
    """In bit/s."""
    groups: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Record:
    """An LSP, or a router or network LSA."""

    database: Database
    name: str
    """As its first line prints it."""
    place: tuple[str, int | None]
    listing: int
    """Which printout it is in."""
    lan: str = ""
    fragment: int = 0
    sequence: int = 0
    purged: bool = False
    detailed: bool = False
    hostname: str = ""
    alias: str = ""
    """A system id; or for OSPF, the advertising router."""
    overloaded: set[str] = field(default_factory=set)
    """In which topologies."""
    entries: list[Entry] = field(default_factory=list)
    risks: list[Entry] = field(default_factory=list)


@dataclass
class Dump:
    records: list[Record] = field(default_factory=list)
    hostnames: dict[str, str] = field(default_factory=dict)
    """By system id."""
    listings: int = 0
    notes: list[str] = field(default_factory=list)


def topology_name(text: str) -> str:
    """The standard topology is IPv4's, and number 2 is IPv6's."""
    words = re.sub(r"mt|unicast|\W", "", text.lower())
    return IPV4 if words in ("", "0", "ipv4", "standard", "extended") else IPV6 if words in ("2", "ipv6") else text


def is_overloaded(flags: str) -> bool:
    return bool(re.search(r"(?i)overload|\b\d/\d/1\b|\bol\b(?!: 0)", flags))


def ospf_sequence(digits: str) -> int:
    """They are signed, and start at 0x80000001."""
    return int(digits, 16) ^ 0x80000000


def ospf_entry(kind: str, dump: Dump) -> Entry | None:
    """None for a stub network, which leads nowhere."""
    if "virtual" in kind.lower():
        dump.notes.append(Guess("A virtual link was taken as a link of its own, though it runs over another area's."))
    return None if "stub" in kind.lower() else Entry("", "LAN" * ("transit" in kind.lower()))

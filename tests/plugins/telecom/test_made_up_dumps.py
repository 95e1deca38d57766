"""One made-up network, as each vendor would print it, and with what real logs add."""

import json
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import resilience
from resilience import InputError
from tests.naive import arcs, mutated

# Each link is its two routers, and the metric from each. The LAN has r1, r3 and r4.
LINKS = [("r1", "r2", 10, 20), ("r1", "r2", 30, 40), ("r2", "r3", 5, 5)]
LAN = {"r1": 7, "r3": 8, "r4": 9}
ARCS = sorted(
    [(a, b, there) for a, b, there, _ in LINKS]
    + [(b, a, back) for a, b, _, back in LINKS]
    + [(router, "LAN", metric) for router, metric in LAN.items()]
    + [("LAN", router, 0) for router in LAN]
)
ISIS = {
    "cisco": (
        "r1#show isis database verbose\nIS-IS core (Level-2) Link State Database\n",
        "{lsp}  * 0x00000004   0x271B   {life}/*   0/0/{bit}\n",
        "  Hostname: {name}\n",
        "  Metric: {metric}   IS-Extended {to}\n",
        "    Interface IP Address: {near}\n    Neighbor IP Address: {far}\n    Admin. Weight: 999\n"
        "    Reservable Global pool BW: 5 kbits/sec\n    Physical BW: 10000000 kbits/sec\n",
    ),
    "arista": (
        "IS-IS Instance: core VRF: default\n  IS-IS Level 2 Link State Database\n",
        "    {lsp}   15   2347   {life}   92 L2  <{word}>\n",
        "      Hostname: {name}\n      Interface address: 9.9.9.9\n",
        "      IS Neighbor          : {to} Metric: {metric}\n",
        (
            "        IPv4 Neighbor Address: {far}\n        IPv4 Interface Address: "
            "{near}\n        Maximum link BW: 10.00 Gbps\n"
        ),
    ),
    "junos": (
        "IS-IS level 2 link-state database:\n",
        "{lsp} Sequence: 0x3, Checksum: 0xb1d8, Lifetime: {life} secs\n"
        "    Checksum: 0x8904, Sequence: 0x3, Attributes: 0x3 <L1 L2 {word}>\n",
        "    Hostname: {name}\n    IP address: 9.9.9.9\n",
        "   IS neighbor: {to}  Metric:  {metric}\n    IS extended neighbor: {to}, Metric: default {metric}\n",
        "      IP address: {near}\n      Neighbor's IP address: {far}\n      Maximum bandwidth: 10Gbps\n",
    ),
    "frr": (
        "Area core:\nIS-IS Level-2 link-state database:\n",
        "{lsp}  *  67   0x00000024  0xe3a6    {life}    0/0/{bit}\n",
        "  Hostname: {name}\n",
        "  Extended Reachability: {to} (Metric: {metric})\n",
        "    Local Interface IP Address(es): {near}\n    Remote Interface IP Address(es): {far}\n"
        "    Maximum Bandwidth: 1.25e+09 (Bytes/sec)\n",
    ),
}


def sides(router):
    """In the opposite order at the far end, so that only addresses can pair parallel links."""
    for at, (a, b, there, _) in enumerate(LINKS):
        if a == router:
            yield b, there, f"10.0.{at}.1", f"10.0.{at}.2"
    for at, (a, b, _, back) in reversed([*enumerate(LINKS)]):
        if b == router:
            yield a, back, f"10.0.{at}.2", f"10.0.{at}.1"


def isis(vendor="cisco", overloaded="", purged=""):
    text, lsp, host, neighbor, details = ISIS[vendor]

    def head(name, end):
        bit = name == overloaded and end == "00-00"
        return lsp.format(
            lsp=f"{name}.{end}", life=0 if f"{name}.{end}" == purged else 900, bit=int(bit), word="Overload" * bit
        )

    for name in ("r1", "r2", "r3", "r4"):
        text += head(name, "00-00") + host.format(name=name)
        text += neighbor.format(to="r3.0a", metric=LAN[name]) if name in LAN else ""
        text += head(name, "00-01")
        for to, metric, near, far in sides(name):
            text += (neighbor + details).format(to=f"{to}.00", metric=metric, near=near, far=far)
        if name == "r3":
            text += head(name, "0a-00") + "".join(neighbor.format(to=f"{router}.00", metric=0) for router in LAN)
    return text


def ospf_documents():
    def lsa(name, by, **more):
        return {"lsaAge": 5, "linkStateId": name, "advertisingRouter": by, "lsaSeqNumber": "80000002", **more}

    routers = []
    for name in ("r1", "r2", "r3", "r4"):
        links = [{"linkType": "Stub Network", "networkAddress": "10.9.9.0", "tos0Metric": 1}]
        for to, metric, near, _ in sides(name):
            kind = {"linkType": "another Router (point-to-point)", "neighborRouterId": f"1.1.1.{to[1]}"}
            links.append(kind | {"routerInterfaceAddress": near, "tos0Metric": metric})
        if name in LAN:
            kind = {"linkType": "a Transit Network", "designatedRouterAddress": "10.5.0.3"}
            links.append(kind | {"routerInterfaceAddress": f"10.5.0.{name[1]}", "tos0Metric": LAN[name]})
        routers.append(lsa(f"1.1.1.{name[1]}", f"1.1.1.{name[1]}", routerLinks=dict(enumerate(links))))
    return routers, [lsa("10.5.0.3", "1.1.1.3", attchedRouters={f"1.1.1.{name[1]}": {} for name in LAN})]


def ospf_json():
    kinds = zip(("routerLinkStates", "networkLinkStates"), ospf_documents(), strict=True)
    return "".join(f"r1# show\n{json.dumps({kind: {'areas': {'0.0.0.0': lsas}}}, indent=1)}\n" for kind, lsas in kinds)


def ospf_text():
    text = "OSPF Router with ID (1.1.1.1)\n"
    for kind, lsas in zip(("Router", "Net"), ospf_documents(), strict=True):
        text += f"  {kind} Link States (Area 0.0.0.0)\n"
        for lsa in lsas:
            text += "LS age: {lsaAge}\nLink State ID: {linkStateId}\nAdvertising Router: {advertisingRouter}\n".format(
                **lsa
            )
            text += "".join(f" Attached Router: {name}\n" for name in lsa.get("attchedRouters", ()))
            for kind, to, *near, metric in map(dict.values, lsa.get("routerLinks", {}).values()):
                text += (
                    f" Link connected to: {kind}\n  (Link ID) x: {to}\n  (Link Data) y: "
                    f"{(near or [to])[0]}\n  TOS 0 Metric: {metric}\n"
                )
    return text


def plain(network):
    def name(text):
        return "LAN" if text in ("r3.0a", "LAN 10.5.0.3") else text.replace("1.1.1.", "r")

    return sorted((name(a), name(b), weight) for a, b, weight in arcs(network))


DUMPS = {vendor: isis(vendor) for vendor in ISIS} | {"ospf": ospf_text(), "ospf json": ospf_json()}


@pytest.mark.parametrize("layout", DUMPS)
def test_every_layout_gives_the_network(layout, write):
    network = resilience.read(write("log.txt", DUMPS[layout]), strict=True)
    assert (plain(network), len(network.pseudonodes)) == (ARCS, 1)
    assert {(10, 20), (30, 40)} <= {*map(tuple, network.weights.reshape(-1, 2).tolist())}
    if layout in ISIS:
        assert np.nansum(network.arc_values("capacity")) == 60e9


@pytest.mark.parametrize("vendor", ISIS)
def test_overload_and_purges(vendor, write):
    network = resilience.read(write("log.txt", isis(vendor, overloaded="r3")))
    assert network.nodes.take(np.flatnonzero(network.no_transit)).tolist() == ["r3"]
    network = resilience.read(write("log.txt", isis(vendor, purged="r2.00-00")))
    assert plain(network) == [arc for arc in ARCS if "r2" not in arc]
    assert "two-way check dropped 3 links" in " ".join(network.notes)


@pytest.mark.parametrize(
    "pager",
    [
        " --More-- " + "\b" * 9 + " " * 8 + "\b" * 9,
        " --More--         ",
        "---(more 45%)---\r" + " " * 40 + "\r",
        "\x1b[7m--More--\x1b[m\x1b[K",
    ],
)
def test_a_pager_may_stop_at_any_line(pager, write):
    lines = isis().splitlines()
    for at in range(2, len(lines)):
        paged = "\r\n".join([*lines[:at], pager + lines[at], *lines[at + 1 :]])
        network = resilience.read(write("log.txt", paged), strict=True)
        assert (plain(network), np.nansum(network.arc_values("capacity"))) == (ARCS, 60e9)


def test_the_newest_copy_of_two_routers_logs_counts(write):
    newer = isis().replace("0x00000004", "0x00000005").replace("Metric: 5 ", "Metric: 6 ")
    for text in (isis() + newer, newer + isis()):
        assert plain(resilience.read(write("log.txt", text))) == [(a, b, w + (w == 5)) for a, b, w in ARCS]


def test_hostnames_that_are_cut_alike_are_told_apart(write):
    text = re.sub(r"(r[14])\.00", "a-very-long-na.00", isis()).replace("Hostname: r1", "Hostname: a-very-long-name-1")
    text = text.replace("Hostname: r4", "Hostname: a-very-long-name-4")
    network = resilience.read(write("log.txt", text))
    assert (
        sorted(
            tuple(re.sub(".*name-", "r", end) if isinstance(end, str) else end for end in arc) for arc in plain(network)
        )
        == ARCS
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (re.sub(r"(?m)^ .*\n", "", isis()), {}, "show isis database detail"),
        (isis().replace("Metric: 30", "Metric: 3o"), {}, r"line \d+: This line is damaged"),
        (isis().replace("r4", "r2"), {}, "Two routers are called 'r2'"),
        (isis(), {"database": "level 1"}, "Choose from: IS-IS instance core level 2"),
        (
            isis() + isis().replace("Level-2", "Level-1"),
            {"strict": True},
            "--database chooses IS-IS instance core level 1",
        ),
        (isis().partition("r4.00-00")[0], {"strict": True}, "have no record: r4"),
        (ospf_text().replace("OSPF Router", "OSPFv3 Router"), {}, "OSPFv3"),
    ],
)
def test_what_cannot_be_read_says_why(text, options, message, write):
    with pytest.raises(InputError, match=message):
        resilience.read(write("log.txt", text), **options)


@pytest.mark.parametrize("layout", [*DUMPS, "arista-isis.txt", "frr-isis.json", "junos-ospf.txt", "nxos-isis.txt"])
def test_a_damaged_dump_is_a_network_or_an_input_error(layout, write, request):
    text = DUMPS.get(layout) or (request.getfixturevalue("data") / "lsdb" / layout).read_text()

    @settings(max_examples=100 if layout in DUMPS else 25)
    @given(st.randoms(use_true_random=True))
    def check(random):
        with suppress(InputError):
            assert resilience.read(write("log.txt", mutated(text.encode(), random))).link_count

    check()

"""The results of `resilience info` and `resilience plugins`."""

from typing import Any

import numpy as np
import pandas as pd

from resilience.analysis.interface import ANALYSES
from resilience.analysis.result import Figure, Result
from resilience.analysis.study import Study
from resilience.analysis.writer import WRITERS
from resilience.discovery import Kind
from resilience.errors import InputError
from resilience.io.reader import READERS
from resilience.labels import link_columns
from resilience.network.arcs import forward_arc
from resilience.network.backend import BACKENDS, POLICIES, Policy, choose_backend
from resilience.network.components import bridges, component_numbers
from resilience.network.graph_class import GraphClass
from resilience.network.network import Network
from resilience.network.structure import as_igraph
from resilience.notes import Guess, guesses
from resilience.replacement.strategy import STRATEGIES
from resilience.words import count, listing


def describe_network(study: Study) -> Result:
    network = study.network
    lone, pieces = bridges(network), np.bincount(component_numbers(network)).tolist()
    facts = {fact: bool(getattr(network.graph_class, fact)) for fact in GraphClass.FACTS}
    summary: dict[str, Figure] = {"nodes": network.node_count, "links": network.link_count, "arcs": len(network.arcs)}
    summary |= {"zones": int(network.zones.sum()), "no_transit": int(network.no_transit.sum())}
    summary |= {"components": len(pieces), "bridges": len(lone), "weight": network.weight_name, **facts}

    findings = [
        f"{count(network.node_count, 'node')} and {count(network.link_count, 'link')} with "
        f"{count(len(network.arcs), 'arc')}, weighted by {network.weight_name}.",
        "Graph class: "
        + ", ".join(("" if holds else "not ") + fact.replace("_", "-") for fact, holds in facts.items())
        + ".",
        f"{count(len(pieces), 'component')}, the largest of {count(max(pieces), 'node')}; "
        f"{count(len(lone), 'bridge')} (links whose loss splits a component).",
    ]
    if not network.undirected:
        arcs = np.flatnonzero(np.isfinite(network.weights))
        strong = as_igraph(network.node_count, *network.arc_ends(arcs), directed=True).connected_components().sizes()
        summary["strong_components"] = len(strong)
        findings.append(f"Following directions, at most {count(max(strong), 'node')} can all reach each other.")
    if network.zones.any() or network.no_transit.any():
        findings.append(f"{count(network.zones.sum(), 'zone')}; {count(network.no_transit.sum(), 'no-transit node')}.")
    demand, columns = study.given_demand, []
    study.note(*guesses(demand.notes if demand else ()))
    for kind, uses in (
        ("links", network.attributes.uses),
        ("nodes", network.node_attributes.uses),
        ("demand", demand.uses if demand else {}),
    ):
        columns += [(column, use, kind) for column, use in uses.items()]
        if uses:
            said = [name if use == name else f"{name} ({use})" for name, use in uses.items()]
            findings.append(f"Columns of the {kind}: {listing(said, 30)}.")
    findings += [note for note in (demand.notes if demand else ()) if not isinstance(note, Guess)]
    tables = {
        "backends": pd.DataFrame([_choice(network, policy) for policy in POLICIES]),
        "bridges": pd.DataFrame(link_columns(network, forward_arc(lone))),
        "columns": pd.DataFrame(columns, columns=["column", "use", "table"]),
    }
    inputs, notes = {**network.inputs, **study.inputs}, [*network.notes, *study.notes]
    return Result(tables, summary, findings, inputs=inputs, notes=notes, network=network)


def _choice(network: Network, policy: Policy) -> dict[str, Any]:
    try:
        backend, reason = choose_backend(network.graph_class, prefer=policy)
    except InputError as error:
        return {"prefer": policy, "backend": None, "reason": str(error)}
    return {"prefer": policy, "backend": backend.name, "reason": reason}


def describe_plugins() -> Result:
    kinds: list[Kind[Any]] = [BACKENDS, STRATEGIES, READERS, WRITERS, ANALYSES]
    catalogs = [kind.installed() for kind in kinds]
    rows = [
        (catalog.kind, plugin.name, catalog.providers[plugin.name], plugin.description)
        for catalog in catalogs
        for plugin in catalog
    ]
    table = pd.DataFrame(rows, columns=["kind", "name", "provider", "description"])
    return Result({"plugins": table}, headline_rows=range(len(rows)))

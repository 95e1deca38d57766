"""The door for plugin authors: the five interfaces, and the types that their methods take and return."""

from resilience.analysis.interface import Analysis
from resilience.analysis.options import Options, SearchOptions
from resilience.analysis.result import Result, Run
from resilience.analysis.study import Study
from resilience.analysis.views import Chart, View
from resilience.analysis.writer import Writer
from resilience.building.options import ReadOptions
from resilience.building.rows import DemandRows, LinkRows, NodeRows
from resilience.discovery import PluginWarning, hookimpl, registry, using
from resilience.io.reader import Content, Reader
from resilience.io.source import Source
from resilience.network.backend import Backend, NegativeCycleError, Policy, Search
from resilience.network.graph import Graph, Tree
from resilience.network.graph_class import GraphClass
from resilience.notes import Guess
from resilience.replacement.matrix import ConciseMatrix, RowMinima
from resilience.replacement.strategy import Strategy
from resilience.sweep.chunks import Part, Sweep
from resilience.tables.fields import Name
from resilience.tables.table import Table

__all__ = [
    "Analysis",
    "Backend",
    "Chart",
    "ConciseMatrix",
    "Content",
    "DemandRows",
    "Graph",
    "GraphClass",
    "Guess",
    "LinkRows",
    "Name",
    "NegativeCycleError",
    "NodeRows",
    "Options",
    "Part",
    "PluginWarning",
    "Policy",
    "ReadOptions",
    "Reader",
    "Result",
    "RowMinima",
    "Run",
    "Search",
    "SearchOptions",
    "Source",
    "Strategy",
    "Study",
    "Sweep",
    "Table",
    "Tree",
    "View",
    "Writer",
    "hookimpl",
    "registry",
    "using",
]

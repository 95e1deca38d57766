"""What the columns of a line layer say of its roads, as GDAL, Geofabrik, Overture and others write them."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from resilience.arrays import Bools
from resilience.building import LinkRows, ReadOptions, column_pair, role_column
from resilience.errors import InputError
from resilience.network import Pieces
from resilience.notes import Guess
from resilience.tables import MISSING, Table, as_text, heading, matching_rows, parse_number
from resilience.words import count
from resilience_road.gis.splitting import Levels
from resilience_road.osm.tags import admits_cars, direction

_UNPACKED = re.compile(
    r"(oneway|access|vehicle|motor_?vehicle|motorcar|maxspeed)(:[\w:]+)?|junction|bridge|tunnel|layer|lanes|ref|service"
)
_NOT_FOR_CARS = (
    "footway path steps cycleway pedestrian bridleway corridor platform sidewalk crosswalk construction proposed"
)
_NO_ROADS = ("waterway", "railway", "aerialway", "barrier", "man_made")


_END_LEVELS = [
    (f"{a}_{noun}", f"{b}_{noun}") for noun in ("zlev", "zlevel", "elev", "level") for a, b in ("ft", ("from", "to"))
]
_END_LEVELS += [("ref_zlevel", "nref_zlevel"), ("start_grade_separation", "end_grade_separation")]


def unpack_tags(table: Table) -> None:
    """GDAL packs most of OpenStreetMap's tags into `other_tags`, as `"oneway"=>"yes"`."""
    if column := table.find("other_tags"):
        codes, cells = pd.factorize(table.text(column))
        tags = [dict(re.findall(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"', cell)) for cell in cells]
        table.use("tags", column)
        for key in sorted({key for own in tags for key in own if _UNPACKED.fullmatch(key)} - table.columns.keys()):
            table.columns[key] = as_text(own.get(key, "") for own in tags)[codes]


def road_rows(table: Table, options: ReadOptions) -> Bools:
    """The lines that are roads. Footways count unless the mode is said to be a car."""
    kept, kind = np.ones(table.size, dtype=bool), table.find("highway", "fclass", "class")
    if kind and (others := [name for name in map(table.find, _NO_ROADS) if name]):
        kept &= (table.text(kind) != "") | np.all([table.text(name) == "" for name in others], axis=0)
    if is_overture(table):
        kept &= table.text("subtype") == "road"
    if not kept.all():
        table.notes.append(f"Left out {count((~kept).sum(), 'line')} such as rivers and railways.")
    if kind and options.mode in (None, "auto"):
        codes, words = table.words(kind)
        paths = (
            np.array(
                [word in _NOT_FOR_CARS.split() or (word.startswith("track") and not options.tracks) for word in words]
            )[codes]
            & kept
        )
        if paths.any() and options.mode:
            table.notes.append(f"Left out {count(paths.sum(), 'footway')}, paths and tracks.")
            kept &= ~paths
        elif paths.any():
            note = (
                f"Took {count(paths.sum(), 'footway')}, paths and tracks as roads; "
                "--mode auto leaves them out, and --mode all keeps them."
            )
            table.notes.append(Guess(note))
    if not kept.any():
        raise InputError("No line is a road. Check that this is the right layer.", table.file)
    return kept


def levels_of(table: Table, options: ReadOptions) -> Levels:
    """From the level of each end; else from the line's; else 1 for a bridge and -1 for a tunnel."""
    if columns := column_pair(table, _END_LEVELS):
        table.use("level", *columns)
        ends = np.nan_to_num(np.column_stack([table.numbers(name, False) for name in columns]))
        return Levels(np.where(ends[:, 0] == ends[:, 1], ends[:, 0], np.nan), ends)
    levels = np.zeros(table.size)
    for name, level in (("bridge", 1), ("tunnel", -1)):
        if table.find(name):
            levels[matching_rows(table, {name: ["yes", "!=building_passage"]})] = level
    if (column := role_column(table, "level", options.columns)) and table.is_numeric(column):
        table.use("level", column)
        codes, words = table.words(column)
        stated = np.array([parse_number(word) or 0 for word in words])[codes]
        levels = np.where(np.isfinite(stated) & (stated != 0), stated, levels)
    for name in table.columns:
        if name not in table.uses and re.search(
            r"\b(z ?)?(lev|level|lvl)\b|zlev|grade sep", " ".join(heading(name).words)
        ):
            table.use("attribute, though it looks like a level", name)
            note = (
                f"The column {name!r} was not used, though it looks like a level. --column level={name} keeps lines "
                f"of different levels apart; --ignore {name} says that it does not matter."
            )
            table.notes.append(Guess(note))
    return Levels(levels)


def apply_osm_tags(rows: LinkRows, options: ReadOptions) -> None:
    """Where the columns are OpenStreetMap's tags, they mean what they do in an extract."""
    table = rows.table
    names = [
        name
        for name in table.columns
        if _UNPACKED.fullmatch(name) and table.find(name) and not re.match("maxspeed|ref|lanes|layer", name)
    ]
    oneway = {*table.text("oneway")} if "oneway" in names else set()
    if (
        "highway" not in table.columns
        or options.columns.keys() & {"oneway", "twoway"}
        or oneway & {"B", "F", "T", "FT", "TF"}
    ):
        return
    names.append("highway")
    codes, kinds = pd.MultiIndex.from_arrays([table.text(name) for name in names]).factorize()
    tags = [
        {name: cell.lower() for name, cell in zip(names, own, strict=True) if cell.lower() not in MISSING}
        for own in kinds
    ]
    table.use("direction", *(name for name in names if name.startswith(("oneway", "junction"))))
    rows.one_way = np.array(list(map(direction, tags)), dtype=np.int8)[codes]
    if options.mode in (None, "auto"):
        barred = [all(admits_cars(own, side) is False for side in ("forward", "backward")) for own in tags]
        rows.close(np.array(barred)[codes], "whose tags bar cars; --mode all opens them")


def is_overture(table: Table) -> bool:
    return {"subtype", "class"} <= table.columns.keys() and bool({"connectors", "connector_ids"} & table.columns.keys())


def apply_overture(rows: LinkRows, pieces: Pieces) -> None:
    """Overture's rules hold for a part of a segment, a heading and some modes. The last one that applies decides."""
    table, middles = rows.table, (pieces.low + pieces.high) / 2

    def rules(column: str, row: int, anywhere: bool = False) -> list[dict[str, Any]]:
        own = _json(table, column, row)
        listed = [rule for rule in own if isinstance(rule, dict)] if isinstance(own, list) else []
        spans = ((rule, rule.get("between") or (0, 1)) for rule in listed)
        if anywhere:
            return [
                rule for rule, (low, high) in spans if low < pieces.high[row] - 1e-6 and high > pieces.low[row] + 1e-6
            ]
        return [rule for rule, (low, high) in spans if low <= middles[row] <= high]

    admitted, speeds, flags = np.ones((table.size, 2), dtype=bool), [], []
    try:
        for row in range(table.size):
            for rule in filter(_binds_cars, rules("access_restrictions", row, anywhere=True)):
                side = (rule.get("when") or {}).get("heading")
                admitted[row, {"forward": 0, "backward": 1}.get(side or "", slice(None))] = (
                    rule["access_type"] != "denied"
                )
            limits = [
                rule["max_speed"] for rule in filter(_binds_cars, rules("speed_limits", row)) if rule.get("max_speed")
            ]
            speeds.append(";".join(f"{limit['value']} {limit['unit']}" for limit in limits))
            flags.append(
                {flag for rule in rules("road_flags", row, anywhere=True) for flag in rule.get("values") or ()}
            )
        names = [(_json(table, "names", row) or {}).get("primary") for row in range(table.size)]
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("Some rules are not in Overture's form. Fetch the segments again.", table.file) from None
    rows.one_way = admitted[:, 0].astype(np.int8) - admitted[:, 1]
    rows.close(~admitted[:, 0] & ~admitted[:, 1], "whose access_restrictions deny cars")
    table.use("direction", "access_restrictions" if "access_restrictions" in table.columns else None)
    derived = {"highway": table.text("class"), "name": as_text(names), "maxspeed": as_text(speeds)}
    derived |= {kind: as_text("yes" if f"is_{kind}" in own else "" for own in flags) for kind in ("bridge", "tunnel")}
    table.columns.update({name: cells for name, cells in derived.items() if name not in table.columns and any(cells)})
    if "prohibited_transitions" in table.columns and table.find("prohibited_transitions"):
        table.notes.append(
            Guess(
                "Every turn is allowed, as prohibited_transitions is not read. --turns adds rules; "
                "--ignore prohibited_transitions accepts that."
            )
        )


def _json(table: Table, column: str, row: int) -> Any:
    cell = table.columns[column][row] if column in table.columns else ""
    return json.loads(cell) if cell else None


def _binds_cars(rule: dict[str, Any]) -> bool:
    """Whether a rule holds for any car at any time. One that lets some in, as to their destination, opens the road."""
    when = {key: value for key, value in (rule.get("when") or {}).items() if value and key != "heading"}
    modes = when.pop("mode", ["car"])
    opens = rule.get("access_type") == "allowed" and when.keys() == {"using"} and "at_destination" in when["using"]
    return bool({"car", "motor_vehicle", "vehicle"} & {*modes}) and (not when or opens)

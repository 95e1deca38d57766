"""What the tags of OpenStreetMap mean for a car."""

import math
import re
from collections.abc import Mapping

from resilience.tables import Quantity, parse_quantity
from resilience_road.speeds import CLASS_SPEEDS, tagged_speed

_CLOSED_TO_CARS = {"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "military", "delivery"}
_NOT_STREETS = {"parking_aisle", "driveway", "drive-through", "emergency_access"}
_BLOCKING = (
    "block bollard bus_trap chain cycle_barrier debris ditch fence full-height_turnstile guard_rail handrail hedge "
)
_BLOCKING += (
    "jersey_barrier kissing_gate log motorcycle_barrier planter rope stile sump_buster turnstile wall wicket_gate"
)
_DIRECTIONS = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1}
VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
"""What a car is, the most specific first."""


def admits_cars(tags: Mapping[str, str], side: str = "") -> bool | None:
    """The most specific access tag decides; for one vehicle, that for the `side` first. None if there is none."""
    keys = (key for vehicle in (*VEHICLES, "access") for key in (f"{vehicle}:{side}", vehicle))
    access = next((tags[key] for key in keys if tags.get(key)), None)
    return None if access is None else not {value.strip() for value in access.split(";")} <= _CLOSED_TO_CARS


def _sides(tags: Mapping[str, str]) -> tuple[bool, bool]:
    """Whether a car may go along the way, and against it."""
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    stated = (tags.get(key) for key in (*(f"oneway:{vehicle}" for vehicle in VEHICLES), "oneway"))
    one_way = _DIRECTIONS.get(next(filter(None, stated), "yes" if implied else "no"), 0)
    return one_way >= 0 and admits_cars(tags, "forward") is not False, one_way <= 0 and admits_cars(
        tags, "backward"
    ) is not False


def is_ferry(tags: Mapping[str, str]) -> bool:
    return tags.get("route") in ("ferry", "shuttle_train")


def is_drivable(tags: Mapping[str, str]) -> bool:
    """A ferry that does not say takes cars, unless it is marked for those on foot or on a bicycle."""
    if is_ferry(tags) and admits_cars(tags) is None:
        return tags.get("ferry") in CLASS_SPEEDS or not {"foot", "bicycle", "ferry"} & tags.keys()
    return any(_sides(tags)) and tags.get("area") != "yes" and tags.get("service") not in _NOT_STREETS


def direction(tags: Mapping[str, str]) -> int:
    """1 along the way, -1 against it, 0 for both."""
    along, against = _sides(tags)
    return along - against


def speed_limit(tags: Mapping[str, str], side: str) -> float:
    """In km/h, from the most specific tag that gives one; else NaN."""
    keys = [
        key
        for kind in (*(f"maxspeed:{vehicle}" for vehicle in VEHICLES[:2]), "maxspeed")
        for key in (f"{kind}:{side}", kind)
    ]
    speeds = (tagged_speed(tags[key]) for key in (*keys, "maxspeed:type", "zone:maxspeed") if key in tags)
    return next((speed for speed in speeds if speed > 0), math.nan)


def depends_on_time(tags: Mapping[str, str]) -> bool:
    timed = any(f"{key}:conditional" in tags for key in (*VEHICLES, "access", "oneway"))
    return timed or tags.get("oneway") == "reversible"


def stops_cars(tags: Mapping[str, str]) -> bool:
    """Of a node with a barrier. Gates and toll booths let cars pass, unless they are locked or say otherwise."""
    if tags.get("locked") == "yes" or tags.get("barrier") == "no":
        return tags.get("barrier") != "no"
    admitted = admits_cars(tags)
    return tags.get("barrier") in _BLOCKING.split() if admitted is None else not admitted


def turn_rule(tags: Mapping[str, str]) -> str | None:
    """What a restriction says to a car at all times, such as `no_left_turn`."""
    excepted = {value.strip() for value in tags.get("except", "").split(";")}
    keys = (*(f"restriction:{vehicle}" for vehicle in VEHICLES), "restriction")
    rule = next(filter(None, map(tags.get, keys)), "")
    return (
        rule
        if rule.startswith(("no_", "only_")) and not excepted & {*VEHICLES} and not tags.keys() & {"hour_on", "day_on"}
        else None
    )


def crossing_seconds(tags: Mapping[str, str]) -> float:
    """A ferry's `duration`, or NaN.

    >>> [crossing_seconds({"duration": text}) for text in ("00:30", "1:02:03", "45", "PT1H30M", "2 h", "soon")]
    [1800.0, 3723.0, 2700.0, 5400.0, 7200.0, nan]
    """
    text = tags.get("duration", "").strip()
    found = re.fullmatch(r"(?:(\d+):)?(\d+)(?::(\d+))?", text) or re.fullmatch(
        r"PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?", text
    )
    if found and len(text) < 20:
        return (
            float(sum(int(part or 0) * size for part, size in zip(found.groups(), (3600, 60, 1), strict=True)))
            or math.nan
        )
    stated = parse_quantity(text, rates=False)
    return float(stated) if isinstance(stated, Quantity) and stated.kind == "time" and stated > 0 else math.nan

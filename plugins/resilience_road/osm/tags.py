"""What the tags of OpenStreetMap mean for a car."""

import math
from collections.abc import Mapping

from resilience_road.speeds import tagged_speed

_CLOSED_TO_CARS = {"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "military", "delivery"}
_NOT_STREETS = {"parking_aisle", "driveway", "drive-through", "emergency_access"}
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


def is_drivable(tags: Mapping[str, str]) -> bool:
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

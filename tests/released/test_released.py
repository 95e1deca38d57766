"""What a release offered keeps working, and what it saved keeps opening."""

import subprocess
import sys
from collections import defaultdict
from functools import reduce
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import resilience
from resilience.moved import MOVED
from tests.naive import net
from tests.released.interface import lines, parameters

VERSION_1 = Path(__file__).parent / "version1"


def recorded(texts, *kinds):
    return [(path, words) for kind, path, *words in map(str.split, texts) if kind in kinds]


RELEASED = (VERSION_1 / "interface.txt").read_text().splitlines()


def found_at(path):
    module, _, inside = path.partition(":")
    return reduce(getattr, inside.split("."), import_module(module))


def test_every_name_is_at_its_old_path():
    """In a process of its own, as pytest loads the packages here without the import system."""
    program = "\n".join(f"from {old} import {', '.join(names)}" for old, names in recorded(RELEASED, "names") if names)
    subprocess.run([sys.executable, "-"], input=program, text=True, check=True)


def test_every_class_keeps_its_members():
    for path, members in recorded(RELEASED, "members"):
        kind = found_at(path)
        known = {*dir(kind), *getattr(kind, "__dataclass_fields__", ()), *getattr(kind, "__pydantic_fields__", ())}
        assert set(members) <= known, path


def test_every_call_keeps_its_arguments_and_needs_no_more():
    for path, old in recorded(RELEASED, "call"):
        new = parameters(found_at(path))
        if old[:1] == ["self"]:
            old, new = old[1:], new[1:]
        by_position = [word.rstrip("=") for word in old if not word.startswith("*")]
        assert [word.rstrip("=") for word in new[: len(by_position)]] == by_position, path
        assert {word.strip("*=") for word in old} <= {word.strip("*=") for word in new}, path
        assert {word for word in new if not word.endswith("=")} <= set(old), path


@pytest.mark.parametrize("kind", ["flags", "plugins", "options"])
def test_every_flag_plugin_and_option_is_still_there(kind):
    today = defaultdict(list, recorded(lines(), kind))
    for owner, words in recorded(RELEASED, kind):
        assert set(words) <= set(today[owner]), owner


def test_old_paths_work_in_a_new_process_in_every_form_of_import():
    program = """
from resilience.network.build import build_network
from resilience.scenario import *
import resilience.network
from resilience_road.osm import Osm
from resilience.plugin import hooks
assert resilience.network.table.Table is resilience.network.Table and Study and hooks.resilience_readers
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_table_lists_only_released_names():
    released = dict(recorded(RELEASED, "names")) | {
        path.partition(":")[2]: members for path, members in recorded(RELEASED, "members")
    }
    assert all(set(names) <= set(released[old]) for old, names in MOVED.items())


def test_methods_that_became_functions_still_answer():
    network = net("a-b:3", name=["High Street"])
    assert (network.describe_arc(0), network.amount(12345.0)) == ("link 1 (High Street)", "12,345")
    assert network.between(0, 1) == "from a (High Street) to b (High Street)"


def test_files_of_format_version_one_open_whole():
    folder = VERSION_1
    for run in (resilience.load_results(folder / "results.json"), resilience.run(folder / "scenario.yaml")):
        assert run["detours"].table["distance"].tolist() == [6, 6, float("inf")]
        assert (run["rank"].summary["unserved"], len(run.broken), list(run["rank"].tables)) == (
            20,
            1,
            ["rank", "origins"],
        )
        assert run["protection"].table["segments"].isna().sum() == 4


def test_every_analysis_keeps_its_saved_columns_and_figures():
    saved, today = (
        resilience.load_results(VERSION_1 / "every-analysis.json"),
        resilience.run(VERSION_1 / "every-analysis.yaml"),
    )
    assert len(saved) == len(today) == 15
    for old, new in zip(saved, today, strict=True):
        assert {key: new.summary[key] for key in old.summary} == pytest.approx(old.summary), old.name
        if old.analysis == "availability":  # The worst pair's interval was too narrow, and is corrected.
            assert new.table.at[0, "high"] > old.table.at[0, "high"]
            old.table.at[0, "high"] = new.table.at[0, "high"]
        assert next(iter(old.tables)) == next(iter(new.tables))
        for name, table in old.tables.items():
            ours, theirs = (
                frame.astype(object).where(frame.notna(), None) for frame in (new.tables[name][table.columns], table)
            )
            pd.testing.assert_frame_equal(
                ours.infer_objects(), theirs.infer_objects(), check_dtype=False, obj=f"{old.name} {name}"
            )

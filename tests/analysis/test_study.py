from collections import Counter

import pytest

import resilience
from resilience.io import Source
from tests.naive import SAMPLES


def test_a_run_resolves_each_hazard_map_facility_and_group_once(write, monkeypatch):
    pytest.importorskip("pyogrio")
    ring = "[[8.004, 49.999], [8.006, 49.999], [8.005, 50.001], [8.004, 49.999]]"
    write("flood.geojson", f'{{"type": "Polygon", "coordinates": [{ring}]}}')
    write("clinics.csv", "lon,lat\n8.0,50.0\n")
    scenario = f"""
network: {SAMPLES / "town.osm"}
analyses:
  - outage: {{area: flood.geojson}}
  - access: {{area: flood.geojson, facilities: clinics.csv}}
  - rank: {{fail: groups, group_by: highway}}
  - access: {{fail: groups, group_by: highway, facilities: clinics.csv}}
"""
    calls, opened, grouped = Counter(), Source.__init__, resilience.analysis.study.column_groups
    monkeypatch.setattr(
        Source, "__init__", lambda self, path, *rest: calls.update([path.name]) or opened(self, path, *rest)
    )
    monkeypatch.setattr(
        "resilience.analysis.study.column_groups", lambda *given: calls.update([given[1]]) or grouped(*given)
    )
    run = resilience.run(write("s.yaml", scenario))
    assert (calls["flood.geojson"], calls["clinics.csv"], calls["highway"]) == (1, 1, 1)
    assert [any("flood" in name for name in result.inputs) for result in run] == [True, True, False, False]
    assert [any("flood.geojson touches" in note for note in result.notes) for result in run] == [
        True,
        True,
        False,
        False,
    ]

version: 1
name: German backbone
description: SNDlib's germany50, routed by distance. The duct, capacities and failure rates are assumed, not SNDlib's.
network:
  file: data/germany50-links.csv
  nodes: data/germany50-nodes.csv
  weight: km
  credit: SNDlib (Orlowski, Wessäly, Pióro, Tomaszewski), through topohub (Jurkiewicz)
demand: {file: data/germany50-demand.csv, both_ways: true}
groups:
  # Assumed: these two links share a duct.
  rhine-duct: {links: [[Koblenz, Frankfurt], [Koblenz, Koeln]]}
analyses:
  - detours: {from: Hamburg, to: Muenchen, at_most: {cut_off: 0}}
  - detours: {name: router-detours, from: Hamburg, to: Muenchen, fail: nodes}
  - detours: {name: double-cuts, from: Hamburg, to: Muenchen, fail: link-pairs}
  - routes: {from: Hamburg, to: Muenchen, count: 5}
  - rank: {at_most: {unserved: 0}}
  - rank: {name: routers, fail: nodes}
  - bypass
  # Assumed: 600 units each way on every link.
  - load: {capacity: 600, at_most: {max_utilization: 0.9, unserved: 0}}
  - load: {name: duct-load, fail: groups, capacity: 600}
  - outage: {name: duct-cut, group: rhine-duct}
  - protection: {at_least: {ti_lfa_coverage: 1}}
  # Assumed: 2 cuts per 1,000 km and year, 12 hours to repair, and the duct down for 1 hour in 10,000.
  - availability: {cuts_per_km: 0.002, mttr: 12, group_unavailability: {rhine-duct: 0.0001}}

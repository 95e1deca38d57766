version: 1
name: German backbone
description: SNDlib's germany50, routed by distance.
network:
  file: data/germany50-links.csv
  nodes: data/germany50-nodes.csv
  weight: km
  credit: SNDlib (Orlowski, Wessäly, Pióro, Tomaszewski), through topohub (Jurkiewicz)
demand: {file: data/germany50-demand.csv, both_ways: true}
analyses:
  - detours: {from: Hamburg, to: Muenchen, at_most: {cut_off: 0}}
  - detours: {name: router-detours, from: Hamburg, to: Muenchen, fail: nodes}
  - detours: {name: double-cuts, from: Hamburg, to: Muenchen, fail: link-pairs}
  - routes: {from: Hamburg, to: Muenchen, count: 5}
  - rank: {at_most: {unserved: 0}}
  - rank: {name: routers, fail: nodes}
  - bypass

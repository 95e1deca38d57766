version: 1
name: Downhill haulage (made up)
description: An electric truck regains energy downhill, so some weights are negative. The roads form no cycle.
network: {file: data/haulage-links.csv, weight: kwh, directed: true, unit: kWh, credit: Made-up data}
analyses:
  - detours: {from: quarry, to: port, routes: true}
  - detours: {name: junctions, from: quarry, to: port, fail: nodes}
  - routes: {from: quarry, to: port, count: 4}
  - compare: {from: quarry, to: port}
  - rank
  - bypass

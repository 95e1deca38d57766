version: 1
name: Best bound on a street grid (made up)
description: Undirected with whole-number weights, so the best known bound is Thorup's.
network: {file: data/grid-links.csv, credit: Made-up data}
prefer: bound
analyses:
  - detours: {from: A1, to: F6, fail: nodes}
  - compare: {from: A1, to: F6}

version: 1
name: Best bound on a one-way grid (made up)
description: Planar, but directed and with a cycle, so the best known bound is Henzinger, Klein, Rao and Subramanian's.
network: {file: data/one-way-grid-links.csv, credit: Made-up data}
prefer: bound
analyses:
  - detours: {from: A1, to: F6, fail: nodes}

version: 1
name: Rush hour on a street grid (made up)
description: Made-up streets and trips. Each street takes 900 vehicles an hour in each direction.
network: {file: data/rush-hour-links.csv, nodes: data/rush-hour-nodes.csv, credit: Made-up data}
demand:
  - [North gate, Market, 1300]
  - [West end, Harbor, 900]
  - [Station, Works, 1100]
  - [Hill, Market, 700]
analyses:
  - congestion: {alpha: 0.15, beta: 4}
  - congestion: {name: roadworks, alpha: 0.15, beta: 4, link: [[Park, Market]], factor: 0.5}

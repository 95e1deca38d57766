version: 1
name: Made-up backbone
description: A made-up IS-IS network, read from one router's database. Its capacities, ducts and traffic are made up too.
network:
  file: data/backbone-isis.txt
  links: data/backbone-links.csv
  nodes: data/backbone-nodes.csv
demand: {file: data/backbone-traffic.csv, both_ways: true}
analyses:
  - load: {target: 70%, module: 100G}
  - metrics: {at_most: {max_utilization: 70%}}
  - additions: {candidates: data/backbone-offers.csv, budget: 500}
  - load: {name: ducts, fail: groups}
  - load: {name: maintenance, closed: [[oslo1, bergen]]}
  - protection: {fail: groups}
  - availability: {cuts_per_km: 0.002, mttr: 12, node_unavailability: 0.00001}

version: 1
name: Central Helsinki
description: Driving times at the speed limit, with one-way streets.
network:
  file: data/helsinki-links.csv
  nodes: data/helsinki-nodes.csv
  weight: seconds
  credit: © OpenStreetMap contributors, ODbL
groups:
  bridges: {where: {bridge: yes}}
  # Made up: the streets that two storm surges would close.
  quays: {where: {name: [Eteläranta, Hakaniemenranta, Pitkänsillanranta]}}
  shores: {where: {name: [Eteläranta, Hakaniemenranta, Pitkänsillanranta, Pitkäsilta, Pohjoisesplanadi]}}
analyses:
  # From Bulevardi to Hakaniemi, over the Long Bridge.
  - detours: {from: 3232054224, to: 945702477}
  - routes: {from: 3232054224, to: 945702477, count: 3, max_overlap: 70%}
  - rank
  - bypass
  - outage: {name: bridges-closed, group: bridges}
  # A made-up facility by the Senate Square, which is snapped to the nearest road.
  - access: {facilities: "24.9522,60.1690", group: bridges, within: 120}
  - risk: {event: {quays: 10, shores: 100}, days: 2, budget: 5}

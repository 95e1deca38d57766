# Every analysis on a made-up network, with its saved results in format version 1. Neither file is ever edited.
version: 1
name: Every analysis
network:
  weight: metric
  links:
    - {id: ab, from: a, to: b, metric: 1, capacity: 10, name: High Street, srlg: duct}
    - {id: bc, from: b, to: c, metric: 2, capacity: 10, name: High Street, srlg: ""}
    - {id: ac, from: a, to: c, metric: 7, capacity: 5, name: Ring Road, srlg: duct}
    - {id: cd, from: c, to: d, metric: 1.5, capacity: 20, name: Quay, srlg: ""}
    - {id: bd, from: b, to: d, metric: 9, capacity: 20, name: Back Lane, srlg: ""}
    - {id: de, from: d, to: e, metric: 4, capacity: 8, name: Pier, srlg: pier}
demand: [[a, e, 6], [b, d, 3], [d, a, 2]]
analyses:
  - detours: {from: a, to: e, routes: true}
  - detours: {name: nodes, from: a, to: e, fail: nodes}
  - detours: {name: pairs, from: a, to: d, fail: link-pairs}
  - routes: {from: a, to: d}
  - bypass
  - rank
  - rank: {name: rank-nodes, fail: nodes, sample: 2}
  - rank: {name: rank-groups, fail: groups}
  - outage: {group: duct, slow: {pier: 2}}
  - access: {facilities: e, link: cd, within: 9}
  - access: {name: access-links, facilities: e, fail: links}
  - load
  - load: {name: load-groups, fail: groups}
  - protection
  - availability: {unavailability: 0.01, samples: 1000}

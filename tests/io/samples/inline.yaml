version: 1
name: Köln (made up)
network:
  directed: true
  links:
    - [Köln, NO, 1200.5]
    - {from: NO, to: 007, weight: 3}
demand:
  - [Köln, 007, 12]
groups:
  duct: {links: [[Köln, NO]]}
analyses:
  - rank: {fail: groups, at_most: {unserved: 1e3}}

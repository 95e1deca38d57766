# A made-up scenario and its saved results in format version 1. Neither file is ever edited.
version: 1
name: Version 1
network:
  directed: false
  unit: min
  links:
    - [a, b, 1]
    - [b, c, 1]
    - [a, c, 5]
    - [c, NO, 1]
demand: {pairs: [[a, NO, 10]], both_ways: true}
groups:
  duct: {links: [[a, b], 3]}
analyses:
  - detours: {from: a, to: NO, routes: true, at_most: {cut_off: 0}}
  - rank: {fail: groups}
  - protection

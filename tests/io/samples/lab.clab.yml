name: made-up
topology:
  nodes:
    r1: {kind: linux}
    r2:
    NO: {kind: linux}
  links:
    - endpoints: ["r1:eth1", "r2:eth1"]
      vars: {metric: 5}
    - type: veth
      endpoints:
        - {node: r2, interface: eth2}
        - {node: NO, interface: eth1}
      vars: {metric: 7}
    - endpoints: ["r1:eth9", "host:r1-eth9"]

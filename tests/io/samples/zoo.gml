graph [
  Creator "Topology Zoo Toolset"
  Source "made up?a=1&b=2"
  node [ id 0 label "K&#246;ln" Longitude 6.96 Latitude 50.94 ]
  node [ id 1 label "None" ]
  node [ id 2 label "None" graphics [ x 1 fill "#ff0000" ] ]
  edge [ source 1 target 0 LinkSpeed "10" LinkSpeedRaw 10000000000.0 ]
  edge [ source 1 target 0 id "e1" ]
  edge [ source 1 target 2 ]
]

<?xml version="1.0" encoding="UTF-8"?>
<net version="1.20">
  <location netOffset="-500000,-5000000" projParameter="+proj=utm +zone=32 +datum=WGS84 +units=m"/>
  <edge id=":q_0" function="internal"><lane id=":q_0_0" index="0" speed="5" length="4" shape="98,0 102,0"/></edge>
  <edge id="pq" from="p" to="q"><lane id="pq_0" index="0" speed="10" length="100" shape="0,0 100,0"/></edge>
  <edge id="qr" from="q" to="r"><lane id="qr_0" index="0" speed="10" length="100" shape="100,0 200,0"/></edge>
  <edge id="qs" from="q" to="s"><lane id="qs_0" index="0" speed="10" length="50" shape="100,0 100,50"/></edge>
  <edge id="ps" from="p" to="s"><lane id="ps_0" index="0" allow="bicycle" speed="5" length="110" shape="0,0 100,50"/></edge>
  <junction id="p" type="dead_end" x="0" y="0"/>
  <junction id="q" type="priority" x="100" y="0"/>
  <junction id="r" type="dead_end" x="200" y="0"/>
  <junction id="s" type="dead_end" x="100" y="50"/>
  <connection from="pq" to="qr" fromLane="0" toLane="0" via=":q_0_0"/>
  <connection from=":q_0" to="qr" fromLane="0" toLane="0"/>
</net>

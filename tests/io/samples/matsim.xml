<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "network_v2.dtd">
<network>
  <attributes><attribute name="coordinateReferenceSystem" class="java.lang.String">EPSG:32632</attribute></attributes>
  <nodes>
    <node id="p" x="500000" y="5000000"/><node id="q" x="500100" y="5000000"/>
    <node id="r" x="500200" y="5000000"/><node id="s" x="500100" y="5000050"/>
  </nodes>
  <links>
    <link id="pq" from="p" to="q" length="100" freespeed="10" capacity="900" oneway="1" modes="car,bike">
      <attributes><attribute name="disallowedNextLinks">{"car": [["qs"]]}</attribute></attributes>
    </link>
    <link id="qr" from="q" to="r" length="100" freespeed="10" capacity="900" oneway="1" modes="car"/>
    <link id="qs" from="q" to="s" length="50" freespeed="10" capacity="900" oneway="1" modes="car"/>
    <link id="ps" from="p" to="s" length="110" freespeed="5" capacity="900" oneway="1" modes="bike"/>
  </links>
</network>

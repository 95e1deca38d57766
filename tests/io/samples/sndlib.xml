<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Köln"><coordinates><x>6.96</x><y>50.94</y></coordinates></node>
   <node id="NA"><coordinates><x>7.1</x><y>50.7</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>Köln</source><target>NA</target><preInstalledModule><capacity>9920.0</capacity></preInstalledModule></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>Köln</source><target>NA</target><demandValue>36.5</demandValue></demand>
 </demands>
</network>

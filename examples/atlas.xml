<?xml version="1.0" encoding="UTF-8"?>
<!-- An atlas: a country names its capital by a key, and cities lie at two depths. -->
<atlas>
  <country capital="c1">
    <name>Portugal</name>
    <city id="c1"><name>Lisbon</name></city>
    <city id="c2"><name>Porto</name></city>
  </country>
  <country capital="c4">
    <name>Canada</name>
    <province>
      <name>Ontario</name>
      <city id="c3"><name>Toronto</name></city>
      <city id="c4"><name>Ottawa</name></city>
    </province>
  </country>
</atlas>

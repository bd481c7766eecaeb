<?xml version="1.0"?>
<!DOCTYPE shop [<!ENTITY co "Acme">]>
<!-- stock -->
<shop xmlns:x="urn:x">
  <item sku="a" tags="red big"><name>P<!-- mid -->ot</name><maker name="&co;"/><note>A <b>fine</b> pot</note></item>
  <item sku="b"><name><![CDATA[Pan & lid]]></name><x:extra on="1">loose<?pi text?><deep/></x:extra><price>2.5</price></item>
</shop>

<?xml version="1.0" encoding="UTF-8"?>
<!-- One article a file, as publishers keep them. Its references name authors too. -->
<article>
  <front>
    <title-group><article-title>The Chemical Basis of Morphogenesis</article-title></title-group>
    <contrib-group>
      <contrib contrib-type="author"><name><surname>Turing</surname><given-names>Alan</given-names></name></contrib>
    </contrib-group>
    <pub-date><year>1952</year></pub-date>
  </front>
  <back>
    <ref>
      <name><surname>Thompson</surname><given-names>D'Arcy</given-names></name>
      <article-title>On Growth and Form</article-title><year>1942</year>
    </ref>
    <ref>
      <name><surname>Waddington</surname><given-names>Conrad</given-names></name>
      <article-title>Organisers and Genes</article-title><year>1940</year>
    </ref>
  </back>
</article>

<?xml version="1.0" encoding="UTF-8"?>
<!-- One article a file, as publishers keep them. Its references name authors too. -->
<article>
  <front>
    <title-group><article-title>A Theory of Biological Pattern Formation</article-title></title-group>
    <contrib-group>
      <contrib contrib-type="author"><name><surname>Gierer</surname><given-names>Alfred</given-names></name></contrib>
      <contrib contrib-type="author"><name><surname>Meinhardt</surname><given-names>Hans</given-names></name></contrib>
    </contrib-group>
    <pub-date><year>1972</year></pub-date>
  </front>
  <back>
    <ref>
      <name><surname>Turing</surname><given-names>Alan</given-names></name>
      <article-title>The Chemical Basis of Morphogenesis</article-title><year>1952</year>
    </ref>
    <ref>
      <name><surname>Wolpert</surname><given-names>Lewis</given-names></name>
      <article-title>Positional Information and the Spatial Pattern of Cellular Differentiation</article-title><year>1969</year>
    </ref>
  </back>
</article>

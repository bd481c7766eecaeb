<?xml version="1.0" encoding="UTF-8"?>
<!-- A library's catalogue: flat records, with Dublin Core names. -->
<catalog xmlns:dc="http://purl.org/dc/elements/1.1/">
  <book id="b1">
    <dc:title>Frankenstein</dc:title>
    <dc:creator>Mary Shelley</dc:creator>
    <dc:date>1818</dc:date>
    <dc:description>A student builds a living creature, abandons it, and pursues it to the Arctic ice.</dc:description>
  </book>
  <book id="b2">
    <dc:title>Moby-Dick</dc:title>
    <dc:creator>Herman Melville</dc:creator>
    <dc:date>1851</dc:date>
    <dc:description>A captain hunts the white whale that took his leg across half the seas of the world.</dc:description>
  </book>
  <book id="b3">
    <dc:title>Pride and Prejudice</dc:title>
    <dc:creator>Jane Austen</dc:creator>
    <dc:date>1813</dc:date>
    <dc:description>Five sisters need husbands, and the cleverest misjudges the proudest suitor.</dc:description>
  </book>
  <book id="b4">
    <dc:title>Jane Eyre</dc:title>
    <dc:creator>Charlotte Brontë</dc:creator>
    <dc:date>1847</dc:date>
    <dc:description>A governess learns what her employer keeps in the attic.</dc:description>
  </book>
  <book id="b5">
    <dc:title>Mathilda</dc:title>
    <dc:creator>Mary Shelley</dc:creator>
    <dc:date>1959</dc:date>
    <dc:description>A dying woman tells how her father confessed, fled, and drowned in the sea.</dc:description>
  </book>
</catalog>

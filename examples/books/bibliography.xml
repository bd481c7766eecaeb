<?xml version="1.0" encoding="UTF-8"?>
<!-- A bibliography: books lie inside their authors, and refer to their publishers. -->
<bibliography>
  <author born="1797">
    <name>Mary Shelley</name>
    <book year="1823" house="whittaker"><title>Valperga</title></book>
    <book year="1835" house="bentley"><title>Lodore</title></book>
  </author>
  <author born="1775">
    <name>Jane Austen</name>
    <book year="1811" house="egerton"><title>Sense and Sensibility</title></book>
    <book year="1814" house="egerton"><title>Mansfield Park</title></book>
    <book year="1815" house="murray"><title>Emma</title></book>
  </author>
  <publisher id="bentley"><name>Richard Bentley</name></publisher>
  <publisher id="egerton"><name>Thomas Egerton</name></publisher>
  <publisher id="murray"><name>John Murray</name></publisher>
  <publisher id="whittaker"><name>G. and W. B. Whittaker</name></publisher>
</bibliography>

<?xml version="1.0" encoding="UTF-8"?>
<!-- A bibliography: flat records, with the family name first. -->
<bibliography>
  <article key="turing37">
    <author>Turing, Alan</author><title>On Computable Numbers</title><year>1937</year>
  </article>
  <article key="turing48">
    <author>Turing, Alan</author><title>Rounding-off Errors in Matrix Processes</title><year>1948</year>
  </article>
  <article key="church36">
    <author>Church, Alonzo</author><title>An Unsolvable Problem of Elementary Number Theory</title><year>1936</year>
  </article>
  <inproceedings key="hopper52">
    <author>Hopper, Grace</author><title>The Education of a Computer</title><year>1952</year>
  </inproceedings>
</bibliography>

<?xml version="1.0" encoding="UTF-8"?>
<!-- Some issues of the Bell System Technical Journal: an article's volume lies above it. -->
<journal>
  <issue>
    <volume>27</volume><number>3</number>
    <articles>
      <article><title>A Mathematical Theory of Communication</title><author>Claude Shannon</author></article>
      <article><title>Spectra of Quantized Signals</title><author>William Bennett</author></article>
    </articles>
  </issue>
  <issue>
    <volume>29</volume><number>2</number>
    <articles>
      <article><title>Error Detecting and Error Correcting Codes</title><author>Richard Hamming</author></article>
    </articles>
  </issue>
</journal>

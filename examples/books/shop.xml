<?xml version="1.0" encoding="UTF-8"?>
<!-- A shop's stock: nested records, with values in attributes. The prices are made up. -->
<shop>
  <shelf genre="science fiction">
    <item sku="SF-101" title="The Last Man" published="1826">
      <authors><author>Mary Shelley</author></authors>
      <price>9.50</price>
    </item>
    <item sku="SF-102" title="The Time Machine" published="1895">
      <authors><author>H. G. Wells</author></authors>
      <price>6.00</price>
    </item>
    <item sku="SF-103" title="Twenty Thousand Leagues Under the Seas" published="1870">
      <authors><author>Jules Verne</author></authors>
      <price>12.00</price>
    </item>
  </shelf>
  <shelf genre="satire">
    <item sku="SA-201" title="The Gilded Age" published="1873">
      <authors><author>Mark Twain</author><author>Charles Dudley Warner</author></authors>
      <price>14.25</price>
    </item>
    <item sku="SA-202" title="Northanger Abbey" published="1817">
      <authors><author>Jane Austen</author></authors>
      <price>7.75</price>
    </item>
  </shelf>
</shop>

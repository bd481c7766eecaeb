<?xml version="1.0"?>
<a xmlns="u" xmlns:p="v" p:b="1&amp;
2">é<p:c/><![CDATA[<x>]]>&#x1F41D;<!-- c --><?p d?></a>

 <?xml version="1.0"?><a q:b="&">&#xD83D;&#xDC1D;&nbsp;&x;]]><!-- - -- --></a><?xml version="1.0" encoding="latin1"?><b/>

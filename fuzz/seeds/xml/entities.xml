<!DOCTYPE a [<!ENTITY x "<b c='&y;'>&y;</b>"><!ENTITY y "1&#38;#38;"><!ATTLIST b d (e|f) "e">]><a>&x;</a>

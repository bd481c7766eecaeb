(: What every query can use. It is written for BaseX 9; xquery.rs renames what later versions call otherwise. :)

declare option output:indent "no";
declare variable $database external;
declare variable $documents := db:open($database);

(: Changes with every update. :)
declare function local:stamp() { string-join(db:info($database)//text(), " ") };

(: A node's "pre" is its place in the database's table, where a document's nodes lie together and in order. :)
declare function local:node($pre) { db:open-pre($database, xs:integer($pre)) };
declare function local:apart($node) { db:node-pre($node) ge 0 };
declare function local:pres($nodes) { string-join($nodes ! db:node-pre(.), " ") };

declare function local:lines($text) { tail(tokenize($text, "\n")) };
declare function local:set($members) { map:merge($members ! map:entry(., true())) };

declare function local:label($node) { "@"[$node instance of attribute()] || local-name($node) };
declare function local:path($node) { "/" || string-join(tail($node/ancestor-or-self::node()) ! local:label(.), "/") };

(: Text is compared in NFC between tags, trimmed, with Unicode white space collapsed. :)
declare variable $wide-spaces := codepoints-to-string((133, 160, 5760, 8192 to 8202, 8232, 8233, 8239, 8287, 12288));
declare function local:composed($node) {
  if ($node instance of attribute()) then normalize-unicode($node)
  else string-join($node/descendant::text() ! normalize-unicode(.))
};
declare function local:collapsed($text) {
  normalize-space(translate($text, $wide-spaces, string-join((1 to string-length($wide-spaces)) ! " ")))
};
declare function local:text($node) { local:collapsed(local:composed($node)) };
declare function local:is-filled($text) { normalize-space($text) and local:collapsed($text) };

(: The texts between an element's children. A comment or a processing instruction does not cut one. :)
declare function local:own-texts($node) {
  for tumbling window $run in $node/(* | text())
    start $first when $first instance of text()
    end next $next when $next instance of element()
  return local:collapsed(normalize-unicode(string-join($run)))[.]
};

(: For each of some numbers, or of some days since 1970: -1 if a text is surely less, 1 if it is surely greater, and 0
   if only coxml can tell. Rounding to doubles keeps the order, and no time zone makes up for three days. :)
declare function local:order($text, $numbers, $days) {
  if (matches($text, "^[+\-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+\-]?[0-9]+)?$")) then
    let $value := number($text)
    return
      if (not(abs($value) lt 1e300) or matches($text, "[eE][+\-]?[0-9]{4}")) then 0
      else $numbers ! (if ($value lt .) then -1 else if ($value gt .) then 1 else 0)
  else if (empty($days) or not(matches($text, "^[0-9]{4}-[0-9]{2}-[0-9]{2}"))) then ()
  else if (
    substring($text, 1, 10) castable as xs:date and matches($text,
      "^[1-8].{9}([T ]([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?(Z|[+\-](0[0-9]|1[0-4]):[0-5][0-9])?)?$")
  ) then
    let $day := days-from-duration(xs:date(substring($text, 1, 10)) - xs:date("1970-01-01"))
    return $days ! (if ($day le . - 3) then -1 else if ($day ge . + 3) then 1 else 0)
  else 0
};

(: The outermost elements with text of their own, if their text matches. No word runs out of one. :)
declare function local:blocks($element, $pattern) {
  if ($element/text()[local:is-filled(.)]) then $element[matches(local:composed(.), $pattern)]
  else $element/* ! local:blocks(., $pattern)
};

(: The attributes whose names are in a set, by their document and value. :)
declare function local:keys($names) {
  map:merge(
    $documents//@*[map:contains($names, local-name())]
      ! map:entry(db:node-pre(root()) || " " || local:text(.), .),
    map { "duplicates": "combine" }
  )
};
(: For each path of some groups, the set of the key paths that its group refers to. :)
declare function local:targets($sources, $keys) {
  map:merge(
    for $group at $number in $sources
    let $set := local:set(tokenize($keys[$number]))
    return tokenize($group) ! map:entry(., $set)
  )
};
declare function local:referred($nodes, $keys, $targets) {
  for $node in $nodes
  for $paths in $targets(local:path($node))
  for $word in tokenize(local:text($node))
  return $keys(db:node-pre(root($node)) || " " || replace($word, "^#", ""))[map:contains($paths, local:path(.))]/..
};

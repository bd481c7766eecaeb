"""pugixml and BaseX."""

import re
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from timing import Command, Run, run, weigh

REPEATS = 12
# Tries level after level until there are enough answers. Prints the milliseconds, twigs and answers of each pass.
LOOP = """
declare variable $file external;
declare variable $enough as xs:integer external;
declare function local:try($levels, $answers, $tried) {
  if (empty($levels) or count($answers) >= $enough) then ($tried, count($answers))
  else let $twigs := tokenize($levels[1], '&#9;')
       let $found := for $twig in $twigs return xquery:eval('db:open("corpus")' || $twig)
       return local:try(subsequence($levels, 2), $answers union $found, $tried + count($twigs))
};
for $pass in 1 to 6
let $track := prof:track(local:try(file:read-text-lines($file), (), 0), map { 'memory': false() })
return string-join(($track?time, $track?value), ' ')
"""


def build_pugixml(scratch: Path) -> Path:
    run("g++", "-std=c++17", "-O2", Path(__file__).with_name("count.cpp"), "-lpugixml", "-o", scratch / "pugixml")
    return scratch / "pugixml"


@dataclass(frozen=True)
class BaseX:
    home: Path

    def command(self, *arguments: str) -> Command:
        settings = f"JAVA_ARGS=-Dorg.basex.path={self.home}/ -Dorg.basex.DBPATH={self.home}/data"
        return ["env", settings, "basex", *arguments]

    def create(self, folder: Path, suffix: str) -> Run:
        """With text, attribute and full-text indexes."""
        options = {"CREATEFILTER": f"*{suffix}", "XINCLUDE": "false", "STRIPNS": "true", "FTINDEX": "true"}
        settings = (f"-cSET {name} {value}" for name, value in options.items())
        return weigh(*self.command(*settings, f"-cCREATE DB corpus {folder}"))

    def count(self, twig: str) -> str:
        return run(*self.command("-cOPEN corpus", f"-qcount({twig})")).output

    def warm_seconds(self, twigs: tuple[str, ...]) -> list[float]:
        """Its own times to compile and evaluate each twig, in the later half of many turns in one process."""
        report = run(*self.command("-V", "-cOPEN corpus", *[f"-qcount({twig})" for twig in twigs] * REPEATS)).output
        pairs = re.findall(r"Compiling: ([\d.]+) ms\s+Evaluating: ([\d.]+) ms", report)
        later = [(float(compiling) + float(evaluating)) / 1000 for compiling, evaluating in pairs[len(pairs) // 2 :]]
        return [median(later[place :: len(twigs)]) for place in range(len(twigs))]

    def loop(self, levels: list[list[str]], enough: int) -> tuple[float, str, str]:
        """The seconds of a warm pass, the twigs that it tried, and the number of answers."""
        file = self.home / "levels"
        file.write_text("\n".join("\t".join(level) for level in levels))
        report = run(*self.command(f"-bfile={file}", f"-benough={enough}", f"-q{LOOP}")).output
        passes = [line.split() for line in report.splitlines()]
        return median(float(one[0]) for one in passes[len(passes) // 2 :]) / 1000, passes[0][1], passes[0][2]

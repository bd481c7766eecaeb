"""The relaxed twigs that CoXML's paper would try one by one, under `gen` and `del` at uniform costs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product


@dataclass(frozen=True)
class Form:
    """One way to write a step and all below it."""

    text: str
    cost: int
    has_condition: bool


@dataclass(frozen=True)
class Step:
    name: str
    value: str | None = None
    predicates: tuple["Step", ...] = ()
    next: "Step | None" = None

    @staticmethod
    def path(first: "Step | str", *rest: "Step | str") -> "Step":
        step = Step(first) if isinstance(first, str) else first
        return replace(step, next=Step.path(*rest)) if rest else step

    def forms(self, *, is_main: bool = True, is_orphan: bool = False) -> Iterator[Form]:
        """The first is as written. A step whose parent is deleted follows `//` for nothing."""
        test = f'[. = "{self.value}"]' if self.value else ""
        for below in self.below(is_main=is_main, is_deleted=False):
            for is_deep in (True,) if is_orphan else (False, True):
                step = f"{self.name}{test}{below.text}"
                text = f"{'//' if is_deep else '/'}{step}" if is_main else f"[{'.//' if is_deep else ''}{step}]"
                yield Form(text, below.cost + (is_deep and not is_orphan), below.has_condition or bool(test))
        if not is_main or (self.next and not self.predicates):
            for below in self.below(is_main=is_main, is_deleted=True):
                yield replace(below, cost=below.cost + 1 + bool(test))

    def below(self, *, is_main: bool, is_deleted: bool) -> Iterator[Form]:
        children = [step.forms(is_main=False, is_orphan=is_deleted) for step in self.predicates]
        children += [self.next.forms(is_main=is_main, is_orphan=is_deleted)] if self.next else []
        for forms in product(*children):
            text, cost = "".join(form.text for form in forms), sum(form.cost for form in forms)
            yield Form(text, cost, any(form.has_condition for form in forms))

    def written(self) -> str:
        return next(self.forms()).text

    def levels(self) -> list[list[str]]:
        """The distinct twigs that keep a condition, by their least cost."""
        least: dict[str, int] = {}
        for form in sorted(self.forms(), key=lambda form: form.cost):
            if form.has_condition:
                least.setdefault(form.text, form.cost)
        return [[text for text in least if least[text] == cost] for cost in sorted(set(least.values()))]

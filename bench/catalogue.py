"""Made-up books in three layouts, and queries about them. The same size gives the same books and queries."""

import random
from dataclasses import dataclass
from pathlib import Path

SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]

# A file, its root, and one record.
LAYOUTS = (
    (
        "library.xml",
        "catalog",
        "<book><title>{title}</title><creator>{author}</creator><date>{year}</date>"
        "<description>{summary}</description></book>",
    ),
    (
        "shop.xml",
        "shop",
        '<item title="{title}" published="{year}"><authors><author>{author}</author></authors>'
        "<price>{price}</price></item>",
    ),
    (
        "bibliography.xml",
        "bibliography",
        '<author><name>{author}</name><book year="{year}"><title>{title}</title></book></author>',
    ),
)

# Books take the layouts in turn, and so do these forms, so that each query is about a book that it can find.
EXACT = (
    '//book[creator = "{author}"]/title',
    '//item[authors/author = "{author}"][price <= {price}]/@title',
    '//author[book/@year = {year}][name = "{author}"]/book/title',
)
VAGUE = (
    '//book[author = "{author}"]/title',
    '//item[author = "{author}"]/cost',
    '//book[title = "{title}"]/year',
    "//book[year = {year}][about(summary, {word})]/title",
    '//shop/book[title = "{title}"]/price at least 3',
    '//Book[writer = "{misspelt}"]/name',
)


@dataclass(frozen=True)
class Catalogue:
    books: list[dict[str, str]]

    @staticmethod
    def invent(size: int) -> "Catalogue":
        chance = random.Random(1)
        words = ["".join(chance.choices(SYLLABLES, k=3)) for _ in range(3000)]
        authors = [" ".join(chance.choices(words, k=2)).title() for _ in range(size // 5 + 1)]

        def book() -> dict[str, str]:
            author, summary = chance.choice(authors), chance.choices(words, k=20)
            return {
                "title": " ".join(chance.choices(words, k=3)).title(),
                "author": author,
                "misspelt": author[:-2] + author[-1],
                "year": str(chance.randrange(1800, 2000)),
                "price": f"{chance.uniform(3, 60):.2f}",
                "summary": " ".join(summary),
                "word": chance.choice(summary),
            }

        return Catalogue([book() for _ in range(size)])

    def write(self, folder: Path) -> None:
        for place, (name, root, record) in enumerate(LAYOUTS):
            records = "\n".join(record.format_map(book) for book in self.books[place :: len(LAYOUTS)])
            (folder / name).write_text(f"<{root}>\n{records}\n</{root}>\n")

    def queries(self, forms: tuple[str, ...], count: int) -> list[str]:
        """Up to `count` queries, all different, that take the forms in turn."""
        queries = (forms[place % len(forms)].format_map(book) for place, book in enumerate(self.books))
        return list(dict.fromkeys(queries))[:count]

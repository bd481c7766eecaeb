#!/usr/bin/env python3
"""Times twigs on a large PostgreSQL database, through a running server, beside the SQL that a person would write.

An empty database is first filled from shop.sql. Every result is compared with the SQL's, and a wrong one makes it fail.
A missed target is only printed, as timings depend on what else the machine does.
"""

import argparse
import json
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from tempfile import TemporaryFile
from typing import Any

import psycopg

HERE = Path(__file__).resolve().parent
Database = psycopg.Connection[tuple[Any, ...]]
ORDERS = "sales_order o JOIN customer c ON c.id = o.customer_id"
LINES = f"{ORDERS} JOIN order_line l ON l.order_id = o.id JOIN product p ON p.id = l.product_id"
COMPANIES = "SELECT company_name FROM customer WHERE id IN (SELECT customer_id FROM sales_order WHERE id % 9973 = 1)"
SHOWN = 10


@dataclass(frozen=True)
class Question:
    """Each text has `{}` for a literal. The SQL selects a key and a value, and `literals` selects what to ask for."""

    title: str
    exact: str
    vague: str
    sql: str
    literals: str
    is_large: bool = False
    """Whether only the number of its answers and the first ten are wanted."""


QUESTIONS = [
    Question(
        "a row by its key",
        "//order_line[id = {}]/unit_price",
        "//orderline[@id = {}]/price",
        "SELECT id, unit_price FROM order_line WHERE id = {}",
        "SELECT id FROM order_line WHERE id % 49999 = 1",
    ),
    Question(
        "one join",
        '//customer[company_name = "{}"]/sales_order/total',
        '//client[name = "{}"]/orders/order/total',
        f"SELECT o.id, o.total FROM {ORDERS} WHERE c.company_name = '{{}}'",
        COMPANIES,
    ),
    Question(
        "three joins",
        '//customer[company_name = "{}"]/sales_order/order_line/product/product_name',
        '//customer[company = "{}"]/product/name',
        f"SELECT DISTINCT p.id, p.product_name FROM {LINES} WHERE c.company_name = '{{}}'",
        COMPANIES,
    ),
    Question(
        "two predicates",
        '//sales_order[customer/city = "{}"][total > 8000]/placed_at',
        '//order[city = "{}"][total > 8000]/placed',
        f"SELECT o.id, o.placed_at FROM {ORDERS} WHERE c.city = '{{}}' AND o.total > 8000",
        "SELECT city FROM customer WHERE id % 2999 = 1",
    ),
    Question(
        "a day",
        '//sales_order[placed_at >= "{}"][placed_at <= "{}"]/total',
        '//order[placed = "{}"]/total',
        "SELECT id, total FROM sales_order WHERE placed_at >= '{}' AND placed_at < date '{}' + 1",
        "SELECT placed_at::date FROM sales_order WHERE id % 12007 = 1",
    ),
    Question(
        "25,000 answers",
        '//order_line[product/category/title = "{}"]/quantity',
        '//line[category = "{}"]/qty',
        "SELECT l.id, l.quantity FROM order_line l JOIN product p ON p.id = l.product_id"
        " JOIN category g ON g.id = p.category_id WHERE g.title = '{}'",
        "SELECT title FROM category WHERE id > 1",
        is_large=True,
    ),
    Question(
        "no index",
        '//customer[contains(email, "e{}@")]/company_name',
        '//customers/customer[contains(mail, "e{}@")]/company',
        "SELECT id, company_name FROM customer WHERE email LIKE '%e{}@%'",
        "SELECT id FROM customer WHERE id % 2999 = 1",
    ),
]


@contextmanager
def server(coxml: Path, url: str) -> Iterator[tuple[int, HTTPConnection]]:
    """Gives the id of its process, and a connection to it."""
    with TemporaryFile("w+") as log:
        process = subprocess.Popen([coxml, "serve", url, "--listen", "127.0.0.1:0"], stderr=log)
        try:
            text = ""
            while "is ready" not in text and "does not answer" not in text and process.poll() is None:
                time.sleep(0.1)
                log.seek(0)
                text = log.read()
            port = re.search(r"listening on http://127.0.0.1:(\d+)", text)
            if not port or "is ready" not in text:
                sys.exit(f"coxml did not start:\n{text}")
            with closing(HTTPConnection("127.0.0.1", int(port[1]))) as connection:
                yield process.pid, connection
        finally:
            process.terminate()
            process.wait()


def by_sql(database: Database, sql: str, *, is_large: bool) -> tuple[float, list[str]]:
    began = time.perf_counter()
    if is_large:
        database.execute(f"SELECT count(*) FROM ({sql}) AS answers".encode()).fetchall()
    rows = database.execute(f"{sql} ORDER BY 1{f' LIMIT {SHOWN}' if is_large else ''}".encode()).fetchall()
    return time.perf_counter() - began, [str(value) for _, value in rows]


def by_twig(connection: HTTPConnection, twig: str, want: list[str], *, exact: bool, is_large: bool) -> float:
    request = json.dumps({"query": twig, "exact": exact, "limit": SHOWN if is_large else 100_000}).encode()
    began = time.perf_counter()
    connection.request("POST", "/v1/query", request)
    reply = connection.getresponse().read()
    seconds, got = time.perf_counter() - began, [answer["text"] for answer in json.loads(reply).get("answers", [])]
    if got != want:
        sys.exit(f"{twig} gave {len(got)} answers, and SQL {len(want)}: {reply[:600]!r}")
    return seconds


def measure(database: Database, connection: HTTPConnection, question: Question, runs: int) -> None:
    times = []
    for (literal,) in database.execute(f"{question.literals} ORDER BY 1 LIMIT {runs}".encode()).fetchall():
        exact, vague, sql = (
            text.replace("{}", str(literal)) for text in (question.exact, question.vague, question.sql)
        )
        # Whoever came first would read the pages from disk for the others.
        by_sql(database, sql, is_large=question.is_large)
        seconds, want = by_sql(database, sql, is_large=question.is_large)
        twigs = ((exact, True), (vague, False))
        times.append(
            [seconds, *(by_twig(connection, twig, want, exact=it, is_large=question.is_large) for twig, it in twigs)]
        )
    plain, as_written, relaxed = (1000 * median(column) for column in zip(*times, strict=True))
    verdicts = [verdict(as_written <= 1.5 * plain + 5), verdict(relaxed <= 10 * plain + 50)]
    print(f"{question.title:<18}{plain:8.1f}{as_written:8.1f} {verdicts[0]:<7}{relaxed:8.1f} {verdicts[1]}")


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url", help="postgres://… of a database that is empty, or was filled by an earlier run")
    parser.add_argument("--coxml", type=Path, default=Path("target/release/coxml"))
    parser.add_argument("--runs", type=int, default=25, help="literals for each question (default: %(default)s)")
    options = parser.parse_args()

    with psycopg.connect(options.url, autocommit=True) as database:
        if not database.execute("SELECT 1 FROM pg_stat_user_tables").fetchall():
            database.execute((HERE / "shop.sql").read_bytes())
            database.execute("VACUUM ANALYZE")
        with server(options.coxml, options.url) as (process, connection):
            print("Median milliseconds. The targets are 1.5 times SQL's plus 5, and 10 times plus 50.")
            print(f"{'':<18}{'SQL':>8}{'exact':>8}{'vague':>16}")
            for question in QUESTIONS:
                measure(database, connection, question, options.runs)
            status = dict(line.split(":") for line in Path(f"/proc/{process}/status").read_text().splitlines())
            peak = int(status["VmHWM"].split()[0]) / 1000
            print(f"coxml's resident memory was at most {peak:.0f} MB; target under 200: {verdict(peak < 200)}")


if __name__ == "__main__":
    main()

"""The console in a real browser: `pytest tests/console --coxml BIN`. It needs Chromium and its driver."""

import json
import subprocess
import sys
import urllib.request
from pathlib import Path
from urllib.parse import urlencode
from xml.sax.saxutils import escape, quoteattr

import openapi_spec_validator
import openpyxl
import pytest
from selenium.webdriver.common.keys import Keys

from harness import eventually

ROOT = Path(__file__).parents[2]
BOOKS = ROOT / "examples/books"
SHELLEY = '//book[author = "Mary Shelley"]/title'
TEXTS = ".answers .text"


@pytest.fixture
def books(serve):
    return serve(BOOKS).ready()


def link(server, **question):
    return f"{server.url}/#{urlencode(question)}"


def test_every_example_has_answers(page, serve):
    page.open(serve(ROOT / "examples").url)
    page.one(".examples a")
    links = [example.get_attribute("href") for example in page.all(".examples a")]
    assert len(links) > 12
    for href in links:
        page.open(href)
        assert page.one("#view h2, #view .error").text[0].isdigit(), href


def test_a_query_is_typed_with_completions_by_keyboard(page, books):
    page.open(books.url)
    page.one("[role=tree]")
    page.type("//boo", Keys.TAB, "[cr")
    page.shows("#completions code", ["creator", "description"])
    page.type(Keys.DOWN, Keys.ENTER, ' = "mary', Keys.TAB, "]/ti", Keys.TAB, Keys.ENTER)
    page.shows(".exact .twig", ['//book[creator = "Mary Shelley"]/title'])


def test_an_error_is_underlined_where_it_is(page, books):
    page.open(link(books, q='//é["𝄞" = a][count(b) > 1]'))
    page.shows("#underlay u", ["count"])
    assert "cannot be used here" in page.one("#fault").text


def test_the_outline_builds_a_path_by_keyboard_or_click(page, books):
    page.open(books.url)
    page.one("[role=tree]")
    page.one("#filter").send_keys("price", Keys.TAB, Keys.ENTER)
    page.shows("#view h2", ["5 answers"])
    assert page.query() == "/shop/shelf/item/price"
    page.open(books.url)
    page.one('.row[title="/shop/shelf"] .label').click()
    page.type(Keys.LEFT, Keys.RIGHT, Keys.RIGHT, Keys.ENTER)
    eventually(lambda: page.query().startswith("/shop/shelf/"))


def test_words_are_searched_and_highlighted(page, books):
    page.open(books.url)
    page.type("whales", Keys.ENTER)
    page.shows(".answers mark", ["whale"])


def test_the_twigs_are_drawn_and_a_rewrite_is_accepted_or_forbidden(page, books):
    page.open(link(books, q=SHELLEY))
    page.shows(".changed text", ["author", '= "Mary Shelley"', "creator", '= "Mary Shelley"'])
    page.press("Accept")
    page.shows(".exact .twig", ['//book[creator = "Mary Shelley"]/title'])
    page.shows(TEXTS, ["Frankenstein", "Mathilda"])
    page.driver.back()
    page.press("Forbid")
    page.shows(TEXTS, ["Valperga", "Lodore", "The Last Man"])
    assert page.query() == f"{SHELLEY} reject author as creator"
    page.open(link(books, q=f"{SHELLEY} never del(book) reject author as creator"))
    page.press("Forbid")
    page.shows(TEXTS, ["The Last Man"])
    assert "never up(author), del(book)" in page.query()


def test_an_answer_is_shown_in_its_xml(page, books):
    page.open(link(books, q='//author[. = "Charles Dudley Warner"]'))
    page.press("XML")
    page.shows(".markup .hit", ["<author>Charles Dudley Warner</author>"])
    assert "Mark Twain" in page.one(".markup").text


def test_columns_counts_and_downloads(page, books, downloads):
    page.open(link(books, q="//item[@sku]"))
    page.one("[name=select]").send_keys("title, published")
    page.one("[name=sort]").send_keys("-published", Keys.ENTER)
    page.shows("tbody tr:first-child td", ["The Time Machine", "1895"])
    for name in ("CSV", "xlsx", "JSON"):
        page.press(f"Download {name}")
        eventually((downloads / f"answers.{name.lower()}").exists)
    assert (downloads / "answers.csv").read_text("utf-8-sig").startswith("title,published\nThe Time Machine,1895\n")
    assert openpyxl.load_workbook(downloads / "answers.xlsx").active["B2"].value == 1895
    assert json.loads((downloads / "answers.json").read_text())["count"] == 5

    page.open(link(books, q="//item", count="genre"))
    page.shows(".chart tbody tr", ["science fiction3", "satire2"])
    long, short = (bar.size["width"] for bar in page.all(".bar"))
    assert long / short == pytest.approx(1.5, 0.02)


def test_the_xtah_is_pruned_for_everyone_and_restored(page, books):
    page.open(link(books, q=SHELLEY, view="xtah"))
    page.press("Prune rel(author) as creator")
    page.shows("tbody td:nth-child(2)", ["forbid rel(author) as creator"])
    page.press("Answers")
    page.shows(TEXTS, ["Valperga", "Lodore", "The Last Man"])
    page.press("Relaxations")
    page.press("Undo")
    page.press("Forbid up(author)")
    eventually(lambda: page.query() == f"{SHELLEY} never up(author)")


def test_marks_feed_learning_here_and_on_the_command_line(page, books, coxml, downloads, tmp_path):
    page.open(link(books, q=SHELLEY))
    page.one(".answers")
    for answer in page.all(".answers li"):
        answer.find_element("css selector", ".yes" if "library.xml" in answer.text else ".no").click()
    page.press("Marks 5")
    page.press("Download")
    eventually((downloads / "marks.json").exists)
    subprocess.run([coxml, "learn", downloads / "marks.json", BOOKS, "--dry-run"], cwd=tmp_path, check=True)
    page.press("Learn from them")
    page.one(".hint")
    assert not (tmp_path / ".coxml").exists()
    page.press("Use these prices")
    page.one(".hint .good")
    assert "default" in (tmp_path / ".coxml/knowledge.toml").read_text()


def test_the_cluster_shows_replicas_and_a_lost_source(page, serve):
    directory = serve("--role", "directory", "--lease", "1s")
    roles = [["gateway"], ["relaxation"], ["parser"], ["parser"], ["xtah"], ["source", BOOKS]]
    gateway, *_, source = (serve("--directory", directory.url, "--role", *role) for role in roles)
    page.open(link(gateway.ready(), view="cluster"))
    page.shows("#view h2", ["7 mediators", "1 source"])
    source.kill()
    page.shows("tbody td:nth-child(-n+2)", ["books", "lost"])


def test_it_asks_for_the_token_until_it_is_right(page, serve, tmp_path):
    (tmp_path / "token").write_text("secret")
    page.open(link(serve(BOOKS, "--token-file", "token").ready(), q="//shop/shelf"))
    for token in ("wrong", "secret"):
        page.one("dialog[open]")
        page.type(token, Keys.ENTER)
        eventually(lambda given=token: page.driver.execute_script("return sessionStorage['coxml-token']") == given)
    page.shows("#view h2", ["2 answers"])
    assert "secret" not in page.driver.current_url


def test_markup_in_data_is_only_ever_text(page, serve, tmp_path):
    markup = '<img src=x onerror="window.ran=1"><script>window.ran=1</script>'
    record = f"<p k={quoteattr(markup)}><v>{escape(markup)}</v><script>window.ran=1</script><w>Two words</w></p>"
    (tmp_path / "data").mkdir()
    (tmp_path / "data/<img src=x>.xml").write_text(f"<r>{record * 2}</r>")
    server = serve("<b>s=data").ready()
    vague = f"//p[value = '{markup}']/v"
    views = [{"q": ""}, {"q": "onerror"}, {"q": "//p", "select": "v"}, {"q": "//p", "count": "k"}, {"view": "cluster"}]
    for question in [*views, {"q": vague, "view": "xtah"}, {"q": f"//z[y = '{markup}']"}, {"q": vague}]:
        page.open(link(server, **question))
        page.one("#view h2")
        page.one("[role=tree]")
        assert page.all("body script, main img, aside img") == [], question
    page.shows(TEXTS, [markup, markup])
    page.press("XML")
    assert "<script>window.ran=1</script>" in page.one(".markup").text
    assert page.driver.execute_script("return window.ran") is None
    write = "try { document.body.innerHTML = '<b>' } catch (error) { return error.name }"
    assert page.driver.execute_script(write) == "TypeError"
    assert all("Trusted" in fault for fault in page.faults())


def test_many_answers_and_paths_keep_the_page_small(page, serve, tmp_path):
    wide = "".join(f"<a{n}>{''.join(f'<b{m}>x</b{m}>' for m in range(80))}</a{n}>" for n in range(80))
    (tmp_path / "a.xml").write_text(f"<r>{''.join(f'<p><n>{n}</n></p>' for n in range(1, 10_001))}{wide}</r>")
    page.open(link(serve("a.xml").ready(), q="//p/n"))
    page.press("Last")
    page.shows(".answers li:last-child .text", ["10000"])
    page.one("[role=tree]")
    page.one("#filter").send_keys("b")
    page.shows("#outline p", ["6,250 more paths not listed."])
    assert len(page.all("*")) < 2500


@pytest.mark.parametrize("view", ["", "xtah", "marks", "cluster"])
def test_a_narrow_dark_window_needs_no_scrolling_across(page, books, view):
    page.emulate(360, "dark")
    page.open(link(books, q=SHELLEY, view=view))
    page.one("#view h2")
    assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 360
    dark = page.one("body").value_of_css_property("background-color")
    page.press("Light or dark")
    assert dark.startswith("rgba(17,") and page.one("body").value_of_css_property("background-color") != dark


def test_the_openapi_document_is_valid_and_the_documented_client_runs(books):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    openapi_spec_validator.validate(json.load(opener.open(f"{books.url}/v1/openapi.json")))
    script = (ROOT / "docs/api.md").read_text().split("```python\n")[1].split("```")[0]
    script = script.replace("http://localhost:7700", books.url)
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True, env={}).stdout
    assert printed.splitlines() == ["Frankenstein", "Mathilda", "Valperga", "Lodore", "The Last Man"]

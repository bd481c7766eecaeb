from pathlib import Path

import pytest

from harness import Page, Server


def pytest_addoption(parser):
    parser.addoption("--coxml", default="target/release/coxml")


@pytest.fixture(scope="session")
def coxml(request):
    return str(Path(request.config.getoption("--coxml")).resolve())


@pytest.fixture(scope="session")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="session")
def browser(downloads):
    page = Page(downloads)
    yield page
    page.driver.quit()


@pytest.fixture
def page(browser):
    browser.emulate(1280, "light")
    yield browser
    assert browser.faults() == []


@pytest.fixture
def serve(coxml, tmp_path):
    """Each server has its own port, and so its own storage in the browser."""
    servers = []

    def start(*args):
        servers.append(Server(coxml, tmp_path, *args))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()

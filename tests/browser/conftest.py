import pytest

from browser import Page, chromium


@pytest.fixture(scope="session")
def driver(tmp_path_factory):
    folder = tmp_path_factory.mktemp("downloads")
    with chromium(folder) as running:
        running.downloads = folder
        yield running


@pytest.fixture
def page(driver, daemon):
    """A form passes through documents that the server refuses, and the browser logs those."""
    page = Page(driver, daemon.url)
    yield page
    assert [error for error in page.errors() if "422" not in error] == []
    assert page.one("#notice").text == ""

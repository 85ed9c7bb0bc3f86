"""The page in a real browser, opened from a file."""

import os
import shutil
from importlib.util import find_spec

import pytest
from servers import need

BOM = """Designator,Value,Class,FPMH
R10,10k,res_rm,
U1,<b>mcu</b>,,12
ZZ1 ZZ2 ZZ3,mystery,,
R9,radio,,2.5
"""
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    need(chromium, "Chromium on PATH")
    need(find_spec("playwright"), "Playwright, from the dev extra")
    from playwright.sync_api import sync_playwright

    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        options = {"executable_path": chromium, "args": FLAGS + ["--no-sandbox"] * is_root}
        with playwright.chromium.launch(**options) as browser:
            yield browser


@pytest.fixture
def visit(browser):
    """Opens a file. Any console message, script error or further request fails the test."""
    problems = []
    with browser.new_page(viewport={"width": 1280, "height": 900}) as page:

        def visit(path):
            page.on("console", lambda message: problems.append(message.text))
            page.on("pageerror", problems.append)
            page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
            page.goto(path.as_uri())
            return page

        yield visit
    assert problems == []


def designators(page):
    return page.locator("tr[data-part]:visible > td:nth-child(2)").all_inner_texts()


def test_lines_are_sorted_filtered_and_opened(visit, report, write):
    page = visit(report("r.html", write("board.csv", BOM)))
    assert designators(page) == ["R10", "U1", "ZZ1–ZZ3", "R9"]
    for header, order in (
        ("Line fpmh", ["U1", "R9", "R10", "ZZ1–ZZ3"]),
        ("Line fpmh", ["R10", "R9", "U1", "ZZ1–ZZ3"]),
        ("Designators", ["R9", "R10", "U1", "ZZ1–ZZ3"]),
    ):
        page.get_by_role("button", name=header).click()
        assert designators(page) == order

    page.get_by_label("Status").select_option("unrated")
    assert designators(page) == ["ZZ1–ZZ3"]
    page.get_by_label("Status").select_option("")
    page.get_by_label("Filter the lines").fill("<B>MCU")
    assert designators(page) == ["U1"]
    assert page.locator(".count").inner_text().startswith("1 of 4 lines match")

    page.get_by_label("Filter the lines").fill("zz2")
    assert designators(page) == ["ZZ1–ZZ3"]
    page.get_by_label("Filter the lines").fill("res_rm")
    page.locator("tr[data-part]").click()
    detail = page.locator("tr.detail").inner_text()
    assert all(words in detail for words in ("0.0037 × 10", "0.037 fpmh", "Appendix A", "Standing"))
    page.get_by_label("Filter the lines").fill("")
    assert page.locator("tr[aria-expanded=true] + tr.detail").count() == 1
    page.locator("tr[aria-expanded=true]").press("Enter")
    assert page.locator("tr.detail").count() == 0
    assert page.pdf().startswith(b"%PDF")


def test_5000_lines_and_200_blocks_stay_usable(visit, report, write):
    write("big.csv", "Designator,Value,FIT\n" + "".join(f"R{n},{n}k,{n}\n" for n in range(1, 5001)))
    groups = {f"g{n}": [f"u{n}_{m}" for m in range(9)] for n in range(20)}
    blocks = [f"top = {{ series = {['big', *groups]} }}", 'big = { bom = "big.csv" }']
    blocks += [f"{name} = {{ k = 8, of = {units} }}" for name, units in groups.items()]
    blocks += [f"{unit} = {{ mtbf = 1e5 }}" for units in groups.values() for unit in units]
    page = visit(report("r.html", write("s.toml", "\n".join(["[blocks]", *blocks])), "--mttr", "4"))

    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    assert page.locator("svg.diagram rect.box:not(.group)").count() == 181
    assert len(designators(page)) == 250
    page.locator(".parts > thead").get_by_text("Line fpmh").click()
    assert designators(page)[:2] == ["R5000", "R4999"]
    page.get_by_label("Filter the lines").fill("r4321")
    assert designators(page) == ["R4321"]
    page.get_by_label("Filter the lines").fill("r1")
    page.locator(".show-all").click()
    assert len(designators(page)) == 1111

import json
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

from bppkit.instances.examples import FOLDER

MARKUP = "<img src=x onerror=document.title='run'>"
PATIENCE = 120_000  # milliseconds
pytestmark = pytest.mark.skipif(
    not (shutil.which("chromium") or os.environ.get("CI")), reason="needs Chromium"
)
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser, address):
    troubles = []
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("request", lambda r: r.url.startswith((address, "blob:")) or troubles.append(r.url))
        page.goto(address)
        yield page
    assert troubles == []


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.locator("#paste").press("Control+V")


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button, exact=True).click()
    download.value.save_as(download.value.suggested_filename)
    return download.value.suggested_filename


def test_paste_correct_solve_download_and_reload(page):
    kitchen = (FOLDER / "kitchen.csv").read_text("utf-8").replace(";", "\t")
    paste(page, kitchen.replace("Quantity", "Zahl").replace("Base side", MARKUP))
    expect(page.locator("#notes .error")).to_contain_text("the menus above the list")
    page.get_by_label("Meaning of column 4", exact=True).select_option("quantity")
    expect(page.locator("#summary")).to_contain_text("60 pieces")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#actions")).to_be_visible()
    expect(page.locator("#plan")).to_contain_text(MARKUP)
    assert (page.title(), page.locator("#plan img").count()) == ("bppkit", 0)
    page.locator('#plan rect[data-part="1"]').first.hover()
    expect(page.locator("#grid tr.lit input").first).to_have_value(MARKUP)
    page.locator('#grid tr[data-part="2"] input').first.focus()
    expect(page.locator('#plan rect.lit[data-part="2"]').first).to_be_attached()
    assert "Base bottom" in PdfReader(downloaded(page, "Download PDF")).pages[0].extract_text()
    page.get_by_label("Length of stock 1").fill("2800")
    page.reload()
    expect(page.locator("#summary")).to_contain_text("60 pieces")
    expect(page.get_by_label("Length of stock 1")).to_have_value("2800")
    expect(page.locator("#status")).to_contain_text("not for the job as it stands")


def test_stop_keeps_the_best_plan_and_a_saved_one_opens(page):
    page.get_by_label("A roll").check()
    paste(page, "\n".join(f"{301 + 37 * i % 500}\t{203 + 91 * i % 600}" for i in range(60)))
    page.get_by_text("More", exact=True).click()
    page.get_by_label("Search for up to").select_option("120")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#plan svg").first).to_be_visible()
    page.get_by_role("button", name="Stop").click()
    name = downloaded(page, "Download")
    with open(name) as file:
        assert json.load(file)["run"]["interrupted"]
    page.evaluate("localStorage.clear()")
    page.reload()
    page.locator("#file").set_input_files(name)
    expect(page.locator("#status")).to_contain_text("1 roll of")
    expect(page.locator("#summary")).to_contain_text("60 pieces")
    expect(page.get_by_label("A roll")).to_be_checked()


def test_a_list_in_inches_gets_stock_and_a_blade_in_inches(page):
    paste(page, "Part\tLength\tWidth\tQty\nSide\t34 1/2\t23 1/4\t4")
    expect(page.locator("#notes .warning")).to_contain_text("only 34.5 mm")
    page.get_by_label("Unit", exact=True).select_option("in")
    page.get_by_label("Price of stock 1").fill("$60")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#plan")).to_contain_text("1 sheet of 96 × 48 in")
    expect(page.locator("#plan")).to_contain_text("Kerf 1/8 in")


def test_a_new_list_gets_the_focus_though_a_later_check_overtakes_its_own(page):
    held = []
    page.route("**/api/check", lambda route: held.append(route))
    page.get_by_role("button", name="Type a list").press("Enter")
    page.get_by_label("Boxes").dispatch_event("click")
    while len(held) < 2:
        page.wait_for_timeout(20)
    with page.expect_response("**/api/check"):
        held[0].continue_()
    held[1].continue_()
    expect(page.get_by_label("Line 2, column 1")).to_be_focused(timeout=20_000)


def test_a_list_is_typed_and_solved_by_keyboard_at_the_width_of_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.get_by_label("Boxes").press("Space")
    page.get_by_role("button", name="Type a list").press("Enter")
    expect(page.get_by_label("Line 2, column 1")).to_be_focused()
    for cell in ("crate", "600", "400", "500", "10", "\n", "lid", "600", "400", "90", "2"):
        page.keyboard.type(cell)
        page.keyboard.press("Tab" if cell != "\n" else "End")
    expect(page.locator("#summary")).to_contain_text("12 pieces")
    page.get_by_role("button", name="Solve").press("Enter")
    expect(page.locator("#status")).to_have_text("1 container. No plan is better.")
    page.get_by_label("Box", exact=True).press("Home")
    expect(page.locator("#plan .box:not([hidden])")).to_have_count(1)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

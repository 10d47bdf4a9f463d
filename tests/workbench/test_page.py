"""The workbench in Chromium, with the mouse and with the keyboard."""

import csv

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import gridworth as gw
from benchmarks.workbench import settle
from gridworth.workbench import views
from tests.workbench.studies import MARKUP, csv_files, two_feeders

PATIENT = {"timeout": 60_000}  # a first run compiles


@pytest.fixture
def page(browser, bench):
    """Afterwards no script may have failed, and nothing may have been asked of another place."""
    page, complaints = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(PATIENT["timeout"])
    page.on("console", lambda message: "status of 400" in message.text or complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda asked: asked.url.startswith(str(bench.base_url)) or complaints.append(asked.url))
    page.goto(str(bench.base_url))
    page.get_by_text("Where customers lose most").wait_for()
    yield page
    settle(page)
    expect(page.locator("#alert")).to_be_hidden()
    page.close()
    assert complaints == []


def click(page, name, table="components"):
    settle(page)
    point = page.evaluate(
        "([table, id]) => document.querySelector('.diagram').diagram.pointOf(table, id)", [table, name]
    )
    page.mouse.click(point["x"], point["y"])


def press(page, name):
    page.get_by_role("button", name=name).first.click()
    settle(page)


def saifi_is(page, text):
    """Its first digits. The last may hold overlapping faults, which the figures by hand leave out."""
    expect(page.locator("#indices strong").nth(1)).to_contain_text(text, **PATIENT)
    settle(page)


def test_with_the_mouse(page):
    saifi_is(page, "0.333")
    click(page, "L1")
    steps = page.locator(".diagram-switching li")
    expect(steps).to_have_count(3, **PATIENT)
    expect(steps).to_contain_text(["Protection opens CB1", "Open D1 Close TIE", "100 customers at 1 load"])

    click(page, "L2")
    expect(page.locator("#details h2")).to_have_text("L2")
    press(page, "Add a switch")
    expect(page.locator("[name=cost]")).to_have_value("1000")  # the study's own offer
    press(page, "See the effect")
    saifi_is(page, "0.266")
    expect(page.locator("#indices .card").nth(1)).to_contain_text("−0.0667 (−20%)")
    expect(page.locator(".last-change")).to_contain_text("5 years")

    click(page, "L3")
    press(page, "Bury the line")
    press(page, "See the effect")
    saifi_is(page, "0.206")
    page.reload()
    saifi_is(page, "0.206")

    click(page, "A", "loads")
    press(page, "Add a tie")
    click(page, "c", "nodes")
    expect(page.locator("[name=to_node]")).to_have_value("c")
    page.select_option("[name=line_type]", "")
    press(page, "See the effect")
    click(page, "TIE")
    press(page, "Move the open point")
    click(page, "D1")
    press(page, "See the effect")

    page.get_by_role("link", name="Compare").click()
    labels = ["As opened", "on L2", "Bury L3", "from a to c", "from TIE to D1"]
    expect(page.locator("#changes td:first-child")).to_contain_text(labels)
    page.get_by_label("Name of the alternative").fill("All four")
    press(page, "Keep as an alternative")
    press(page, "Back to here")
    saifi_is(page, "0.333")
    press(page, "Show All four")
    expect(page.locator("#change-count")).to_have_text("4")


def test_a_change_with_no_price_repays_nothing(page, bench):
    """The recloser saves 200 a year, whatever L3 does."""
    bench.do("change", change="add_switch", component="L2", node="n2", type="recloser", cost="1000")
    bench.do("change", change="change_rate", component="L3", failure_rate="0.01")
    page.reload()
    page.get_by_role("link", name="Compare").click()
    payback = page.locator("#view-compare tr", has_text="Payback").locator("td").last
    expect(payback).to_have_text("5leaves out 1 change with no price", **PATIENT)


def test_made_up_costs_are_told_beside_the_figures(page, bench):
    said = pd.DataFrame({"subject": ["costs"], "text": "Every load has placeholder interruption costs."})
    expect(page.locator("#details")).not_to_contain_text("assumption")
    bench.upload(csv_files(assumptions=said))
    page.reload()
    expect(page.locator("#details .caution").first).to_contain_text("placeholders. The figures rest on 1", **PATIENT)


def tab_to(page, selector):
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.locator(f"{selector}:focus").count():
            return
    pytest.fail(f"Tab never reaches {selector}")


def test_with_the_keyboard(page, monkeypatch):
    monkeypatch.setattr(views, "_SLOW_SECONDS", 0)  # so that an estimate comes first
    page.reload()
    saifi_is(page, "0.333")
    tab_to(page, ".diagram-find input")
    page.keyboard.type("CB1\n")
    expect(page.locator("#details h2")).to_have_text("CB1")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
        if page.inner_text(".diagram-tip") == "L1 (line)":
            break
    page.keyboard.press("Enter")
    expect(page.locator("#details h2")).to_have_text("L1")
    tab_to(page, "button:text('Change the rate')")
    page.keyboard.press("Enter")
    page.keyboard.press("Control+a")
    page.keyboard.type("0.5\n")
    expect(page.locator("#change-count")).to_have_text("1", **PATIENT)
    saifi_is(page, "0.533")
    page.keyboard.press("Control+z")
    saifi_is(page, "0.333")
    page.keyboard.press("Control+y")
    saifi_is(page, "0.533")
    tab_to(page, "nav a[href='#download']")
    page.keyboard.press("Enter")
    tab_to(page, "#study-files a")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "two feeders-workbench.xlsx"


def test_a_dropped_workbook_is_mended_at_its_cell_and_text_stays_text(page, tmp_path):
    gw.write_study(two_feeders(MARKUP), path := tmp_path / "mine.xlsx")
    book = openpyxl.load_workbook(path)
    book["loads"]["C3"] = MARKUP
    book.save(path)
    drop = """(bytes) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], "mine.xlsx"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(drop, list(path.read_bytes()))
    expect(page.locator(".problem.error")).to_contain_text(f"loads, row 3, customers'{MARKUP}'")
    expect(page.locator("td.error input")).to_be_focused()
    settle(page)
    page.keyboard.type("100\n")
    saifi_is(page, "0.333")
    expect(page.locator("#problems h2")).to_have_text("No problems")
    page.get_by_role("link", name="Network").click()
    expect(page.locator("#details table").last).to_contain_text(MARKUP)
    click(page, MARKUP)
    expect(page.locator(".diagram-colours b")).to_have_text(f"A fault in {MARKUP}")
    assert page.locator("img, u").count() == 0

    page.set_input_files("#files", path)
    press(page, "Stay")
    saifi_is(page, "0.333")


def test_a_plan_is_stopped_found_and_applied(page):
    page.get_by_role("link", name="Best plan").click()
    page.fill("[name=budget]", "5500")
    press(page, "Find the best plan")
    expect(page.locator("#answer progress")).to_be_visible()
    press(page, "Stop")
    expect(page.locator("#answer")).to_contain_text("stopped")
    press(page, "Find the best plan")
    page.reload()
    # The cable saves 800 a year and the recloser 200, and the budget does not buy both.
    expect(page.locator("#answer td").first).to_have_text("cabling", **PATIENT)
    with page.expect_download() as download:
        press(page, "Save the list")
    rows = list(csv.reader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert [row[:3] for row in rows[1:]] == [["cabling", "L3", "5000"]]
    press(page, "Apply to the study")
    saifi_is(page, "0.273")
    press(page, "Show on the diagram")
    expect(page.locator(".diagram-colours b")).to_have_text("The best plan")

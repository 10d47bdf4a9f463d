"""The report in a browser."""

import csv
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import gridworth as gw
from benchmarks.networks import paired_feeders
from benchmarks.policy import LEVELS
from gridworth import running
from tests.report.studies import FORMULA, MARKUP, awkward_study


@contextmanager
def opened(browser, study, folder, **options):
    """The page and its results. Afterwards the console must be clean, and nothing may have been requested."""
    report, page, complaints = gw.run(study, folder, **options), browser.new_page(), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or complaints.append(request.url)
    )
    page.goto((folder / "report.html").as_uri())
    yield page, report
    page.close()
    assert complaints == []


def click_middle(page, selector):
    page.locator(selector).scroll_into_view_if_needed()
    box = page.locator(selector).bounding_box()
    page.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2, steps=3)
    page.wait_for_timeout(200)  # Plotly takes a click for the point that it has seen hovered
    page.mouse.click(x, y)


def find(page, name):
    page.fill(".diagram-find input", name)
    page.press(".diagram-find input", "Enter")


def test_a_manager_reads_and_clicks(browser, tmp_path):
    study = gw.read_study("example:rbts-bus2")
    with opened(browser, study, tmp_path) as (page, report):
        expect(page.locator(".card strong").last).to_contain_text(f"{report.assessment.system.interruption_cost:,.0f}")
        expect(page.locator("#work")).to_contain_text("transformers fed from")
        expect(page.locator(".js-plotly-plot")).to_have_count(10)
        expect(page.locator("#calendar td div").first).to_contain_text(report.schedule.actions["action"][0])
        expect(page.locator("#named-plans")).to_contain_text("Total cost, change from today")

        expect(page.locator("#cheaper")).to_contain_text("raise SAIFI by 76 % and SAIDI by 49 %")
        expect(page.locator("#plan-figures h3")).to_contain_text("holds SAIFI and SAIDI")

        find(page, "T-LP1")
        expect(page.locator("#details")).to_contain_text("Until the repair, 200 h")
        expect(page.locator("#details")).to_contain_text("No switch parts them from the fault: LP1")
        find(page, "S1")
        expect(page.locator("#details")).to_contain_text("Supply is lost for 652 customers at 7 loads")
        find(page, "LP1")
        expect(page.locator("#details table").last.locator("td").first).to_have_text("T-LP1")

        click_middle(page, "#front .trace >> nth=1 >> .point >> nth=0")
        plan = report.optimization.plans.iloc[int(page.locator("#plan").input_value()) - 1]
        assert plan["id"] < 10
        expect(page.locator("#plan-figures")).to_contain_text(f"{plan['interruption_cost']:,.0f}")
        expect(page.locator(".diagram-colours b")).to_contain_text("less a year")
        with page.expect_download() as download:
            page.click("#save")
        rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
        assert {row["component"]: row["level"] for row in rows} == plan["levels"]
        work = report.optimization.work_list(plan["id"]).set_index("component")["interruption_cost"]
        assert {row["component"]: float(row["interruption_cost"]) for row in rows} == pytest.approx(
            work.to_dict(), 1e-3
        )

        loads = page.locator("[data-table=Loads]")
        loads.get_by_text("Outage time").click()
        worst = report.assessment.loads.sort_values("outage_hours")["id"].iloc[-1]
        expect(loads.locator("td").first).to_have_text(worst)
        loads.locator("input").fill("lp22")
        expect(loads.locator("tbody tr")).to_have_count(1)
        assert page.pdf().startswith(b"%PDF")


def test_text_stays_text(browser, tmp_path):
    with opened(browser, awkward_study(), tmp_path) as (page, _):
        find(page, MARKUP)
        expect(page.locator("#details h3")).to_contain_text(MARKUP)
        for place in (
            "#work",
            "#assumptions",
            "#work-list",
            "#matrix",
            "#calendar",
            "#rates",
            "[data-table=Components]",
        ):
            expect(page.locator(place)).to_contain_text(MARKUP)
        assert page.locator("main img, main u, main script").count() == 0
        with page.expect_download() as download:
            page.click("#save")
        assert f'"\'{FORMULA}"' in download.value.path().read_text("utf-8-sig")


def test_a_large_network_has_the_switching_of_its_costliest_components(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "_HUGE", 100)
    monkeypatch.setattr(running, "_PLANS_OF_HUGE", 1)
    study = gw.Study(**paired_feeders(400), levels=LEVELS)
    with opened(browser, study, tmp_path, skip=["simulation", "policy"]) as (page, _):
        page.locator("#details button").nth(0).click()
        expect(page.locator("#details")).to_contain_text("Protection opens")
        page.select_option("#colour", "hazard")
        page.locator("#details button").nth(1).click()
        expect(page.locator("#details")).to_contain_text("gridworth restore")


def test_placeholders_are_no_advice_and_a_log_is_charted(browser, command, tmp_path):
    gw.new(tmp_path / "study")
    (tmp_path / "log.csv").write_text("start,duration_hours,hit\n2024-01-05 10:00,2,231\n2024-12-05 10:00,4,231\n")
    line = ("run", tmp_path / "study", "-o", tmp_path, "--skip", "simulation", "--column", "customers=hit")
    assert command(*line).status == 2
    assert command(*line, "--log", tmp_path / "log.csv").status == 0
    page = browser.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#history td")).to_contain_text(["2024", "2", "6", "3"])
    expect(page.locator("#history .js-plotly-plot").first).to_be_visible()
    expect(page.locator("#answer")).not_to_contain_text("(placeholder)")
    expect(page.locator("#investments")).to_contain_text("This is not advice")
    page.close()


@pytest.mark.parametrize("rate", [0, 0.02])
def test_a_bare_study(browser, tmp_path, rate):
    study = gw.read_study("example:two-transformers")
    study = study.replace(components=study.tables["components"].assign(failure_rate=rate))
    with opened(browser, study, tmp_path) as (page, _):
        expect(page.locator("#assumptions")).to_contain_text("Add a table `levels`")
        expect(page.locator("main")).not_to_contain_text("NaN")

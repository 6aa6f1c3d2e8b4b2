"""The workbench in a browser."""

import csv
import io
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.ray

CASE_STUDY = {"NSGA-II": "nsga2", "PAES": "paes", "PESA-II": "pesa2", "SPEA2": "spea2"}


@pytest.fixture
def page(browser, service):
    """It fails its test on any error, or any request that is not to the service."""
    page, faults = browser.new_page(viewport={"width": 1400, "height": 1000}), []
    local = (str(service.base_url), "blob:", "data:")
    page.on("pageerror", faults.append)
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("request", lambda sent: sent.url.startswith(local) or faults.append(sent.url))
    expect.set_options(timeout=90_000)
    page.goto(service.link)
    page.get_by_label("Engine").select_option("inline")
    yield page
    page.close()
    assert not faults


def saved(page, button):
    with page.expect_download() as started:
        page.locator("#compare").get_by_role("button", name=button, exact=True).click()
    return started.value.path().read_bytes()


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode())))


def run(page):
    page.get_by_role("button", name="Run", exact=True).click()


def test_the_case_study_from_an_empty_page_to_a_saved_figure(page):
    page.get_by_label("Problem").select_option("poloni")
    expect(page.locator("#facts")).to_contain_text("2 objectives to maximise")
    for number, (name, algorithm) in enumerate(CASE_STUDY.items()):
        if number:
            page.get_by_role("button", name="Add a configuration").click()
        form = page.locator(".configuration").last
        form.get_by_label("Name").fill(name)
        form.get_by_label("Algorithm").select_option(algorithm)
        form.get_by_label("Islands").fill("1")
    page.get_by_label("Evaluations").fill("3000")
    page.get_by_label("Error ratio").check()
    run(page)

    expect(page.locator("#compare tbody td:first-child")).to_have_text(list(CASE_STUDY))
    expect(page.locator("#compare .legendtext")).to_have_text(["reference", *CASE_STUDY])
    header, *table = rows_of(saved(page, "Table"))
    assert "Error ratio" in header
    assert all(float(row[header.index("Hypervolume")]) > 0.85 for row in table)
    assert saved(page, "PNG").startswith(b"\x89PNG")
    assert set(CASE_STUDY) <= set(ElementTree.fromstring(saved(page, "SVG")).itertext())

    front = rows_of(saved(page, "Data"))
    expect(points := page.locator("#compare .scatterlayer .point")).not_to_have_count(0)
    drawn = points.count()
    page.get_by_label("All final solutions").check()
    expect(points).not_to_have_count(drawn)
    assert set(map(tuple, front)) < set(map(tuple, rows_of(saved(page, "Data"))))


def test_a_mistake_shows_beside_its_field_and_nothing_runs(page, service):
    before = service.get("/api/runs").json()
    page.get_by_label("Problem").select_option("sphere")
    page.get_by_label("Algorithm").select_option("pso")
    expect(page.get_by_label("Population")).to_have_attribute("placeholder", "32")
    page.get_by_text("Options and more settings").click()
    expect(option := page.get_by_label("C1")).to_have_value("2")
    option.fill("2,5")
    run(page)
    expect(page.locator(".field", has=option)).to_contain_text("must be a valid number")
    expect(page.locator("#refusal")).to_contain_text("Nothing was run")
    assert service.get("/api/runs").json() == before


def test_a_run_is_watched_and_stopped_and_its_name_stays_text(page):
    name = "=<img src=x onerror=hit=1><b>%{x}"
    page.get_by_label("Problem").select_option("dtlz2")
    page.get_by_label("Name").fill(name)
    page.get_by_label("Evaluations").fill("1e9")
    run(page)
    card = page.locator("#watch")
    expect(card.locator("dl")).to_contain_text("Bytes")
    expect(card.locator(".islands")).to_contain_text("messages on 12 links")
    card.get_by_role("button", name="Stop and keep").click()
    expect(card.locator(".state")).to_have_text("stopped")
    expect(card.locator("h2")).to_have_text(name)
    expect(page.locator("#compare .legendtext").last).to_have_text(name)
    assert rows_of(saved(page, "Data"))[1][0] == f"'{name}"
    page.reload()
    expect(page.locator("#history button").first).to_have_text(name)
    assert page.evaluate("window.hit") is None

import re

import pytest
from playwright.sync_api import expect, sync_playwright

from plc.services.hmi import screens
from tests.services_support import PASSWORD, PATIENCE, Served
from tests.support import program

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"))


@pytest.fixture
def page(browser):
    """Any error of a script, and any request to another host, fails the test."""
    page, trouble = browser.new_page(viewport={"width": 1366, "height": 800}, reduced_motion="reduce"), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: "Content Security" in message.text and trouble.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith("http://127.0.0.1:") or trouble.append(request.url)
    )
    yield page
    page.close()
    assert trouble == []


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def shown(page, path):
    return page.locator(f'span[data-path="{path}"]').first


def go(page, name):
    page.locator("#top").get_by_role("link", name=name).click()


def test_an_operator_changes_focus_sees_a_fault_acknowledges_it_and_recovers(demo, page):
    def command(name, passing, ending):
        button(page, name).click()
        expect(shown(page, "m3.state")).to_have_text(passing)
        demo.hurry("m3.state", ending)
        expect(shown(page, "m3.state")).to_have_text(ending)

    page.goto(demo.hmi)
    expect(page.get_by_text("It is not initialized; call initialize()").first).to_be_visible()
    expect(button(page, "Nasmyth B")).to_be_disabled()
    command("Initialize", "INITIALIZING", "READY")
    command("Nasmyth B", "MOVING", "READY")
    expect(shown(page, "m3.station")).to_have_text("NASMYTH_B")
    expect(page.locator('.drawing g[transform$="rotate(-180)"]')).to_be_visible()
    expect(page.locator(".chart .plot path").first).to_have_attribute("d", re.compile("^M"))

    go(page, "Twin")
    expect(page.locator('[data-truth="m3.rotation"]')).to_have_text(re.compile(r"180\.00|179\.99"))
    button(page, "m3.io silent").click()
    expect(page.locator("#banner")).to_contain_text("m3.io.silent it does not answer")
    go(page, "m3")
    expect(shown(page, "m3.state")).to_have_text("FAULT")
    expect(shown(page, "m3.rotation.position")).to_have_class(re.compile("doubtful"))
    go(page, "Alarms")
    button(page, "Acknowledge all").click()
    expect(page.locator('[data-alarm="m3.io.silent"]')).to_contain_text("acknowledged")
    expect(page.locator(".log").last).to_contain_text("twin: inject m3.io silent")

    go(page, "Twin")
    button(page, "m3.io silent").click()
    go(page, "m3")
    button(page, "Reset").click()
    expect(shown(page, "m3.state")).to_have_text("OFF")
    expect(page.locator("#banner")).to_contain_text("m3.io.restarted")  # which its return has raised
    button(page, "Acknowledge").click()
    expect(page.locator("#banner")).to_have_text("No alarms")
    command("Initialize", "INITIALIZING", "READY")
    assert not demo.bench.damage


def test_an_engineer_logs_in_and_edits_the_configuration(secured, page):
    page.goto(f"{secured.hmi}/#configuration")
    staged = page.get_by_label("m3.config.remote.cassegrain_tilt")
    expect(page.get_by_text("It is for an engineer; log in")).to_be_visible()
    expect(staged).to_be_disabled()
    button(page, "Log in").click()
    page.get_by_label("Name").fill("enid")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")

    for text, complaint in (("99", "its range is -0.3 to 45.9"), ("0,5", "decimal point"), ("0.5", None)):
        staged.fill(text)
        staged.press("Enter")
        if complaint:
            expect(page.locator("#toast")).to_contain_text(complaint)
            expect(staged).to_have_value("0")
    expect(staged).to_have_class("differs")
    button(page, "Apply staged").click()
    expect(shown(page, "m3.config.current.cassegrain_tilt")).to_have_text("0.5")

    staged.fill("0.75")
    button(page, "Apply staged").click()  # which also ends the edit

    go(page, "Variables")
    page.get_by_label("Search").fill("current cassegrain")
    expect(shown(page, "m3.config.current.cassegrain_tilt")).to_have_text("0.75")
    go(page, "Diagnostics")
    expect(page.get_by_role("row", name="m3.io")).to_contain_text("online")


def test_stale_data_looks_stale_and_the_page_comes_back_by_itself(demo, page):
    page.goto(demo.hmi)
    expect(button(page, "Initialize")).to_be_enabled()
    demo.gateway.halted = True
    expect(page.locator("#notice")).to_contain_text("The scan has stopped")
    demo.gateway.halted = False
    demo.stop()
    expect(page.locator("#notice")).to_contain_text("No connection")
    expect(shown(page, "m3.state")).to_have_css("text-decoration-line", "line-through")
    expect(button(page, "Initialize")).to_be_disabled()
    demo.start()
    expect(button(page, "Initialize")).to_be_enabled()
    expect(shown(page, "m3.state")).to_have_css("text-decoration-line", "none")


def test_text_stays_text(tmp_path, monkeypatch, page):
    markup = "<i>x</i> & y"
    (tmp_path / "m3.yaml").write_text(
        f"format: 1\ntitle: {markup}\ndrawing: {{size: [99, 99], elements: [text: {markup}]}}\n"
    )
    monkeypatch.setattr(screens, "locate", lambda *_: tmp_path / "m3.yaml")
    with Served(tmp_path, demo=True) as served:
        served.blip("m3.storage_failing")
        page.goto(served.hmi)
        expect(page.get_by_text(markup)).to_have_count(2)
        page.request.post(
            f"{served.hmi}/api/call", data={"path": "plc.acknowledge", "arguments": {"comment": markup}}
        )
        go(page, "Alarms")
        expect(page.get_by_text(markup)).to_have_count(2)
        assert page.locator("i").count() == 0


@pytest.mark.thorough
def test_every_screen_of_the_observatory_comes_alive(tmp_path, page):
    with Served(tmp_path, "observatory", demo=True) as served:
        page.goto(served.hmi)
        expect(page.locator(".tile")).to_have_count(len(served.bench.project.roots) - 1)
        for root in served.bench.project.roots:
            go(page, root)
            expect(shown(page, f"{root}.state")).to_have_text(re.compile("[A-Z]+"))
            expect(page.locator(".value", has_text="–")).to_have_count(0)

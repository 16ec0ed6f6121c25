"""The daemon's page, in a headless Chromium."""

import json
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from daemon import TOKEN, serving, with_token
from support import command_line, run

HOSTILE = """他说<script>document.title='x'</script>和𠮷<img src=x onerror="alert(1)">，&amp; it's $(exit 1)\n第二行"""


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not path:
        assert "CI" not in os.environ, "Chromium is not installed"
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="module")
def url():
    with serving("-m", "pku", "-m", "ud") as url:
        yield url


@pytest.fixture
def page(browser, url):
    """It must load nothing from elsewhere, break no rule of its policy, and raise nothing."""
    faults = []
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
        page.goto(url)
        expect(page.locator("#result")).to_be_visible()
        yield page
    assert faults == []


def shows(page, text, *flags):
    [tokens] = command_line([text], *flags)
    expect(page.locator("#tokens .word")).to_have_text([word for word, *_ in tokens])
    expect(page.locator("#tokens .tag")).to_have_text([tag for _, tag, *_ in tokens])


def tag(page, text):
    page.locator("#text").fill(text)
    page.get_by_role("button", name="Tag", exact=True).click()


def test_markup_stays_text_everywhere(page, tmp_path):
    page.get_by_text("Add words").click()
    page.locator("#words").fill('<script> markup\n\n<img src=x onerror="alert(1)">\n')
    (tmp_path / "words").write_text('<script>\tmarkup\n<img src=x onerror="alert(1)">\t\n', "utf-8")
    tag(page, HOSTILE)
    shows(page, HOSTILE, "--dict", tmp_path / "words", "--dict-format", "pkuseg")
    page.locator("#tokens button", has_text="<img").click()
    expect(page.locator("#detail h2")).to_contain_text('<img src=x onerror="alert(1)">')
    assert page.locator("main script, main img").count() == 0
    assert page.title() == "hanbeam"


def test_an_added_word_may_have_the_models_tag_a_frequency_or_spaces(page, tmp_path):
    (tmp_path / "words").write_text("月光酒\tPROPN\n星河算力谷\tpark\niPhone 15\t\nVisual Studio\t\n", "utf-8")
    text = "我在星河算力谷用iPhone 15和Visual Studio拍月光酒"
    page.get_by_text("Add words").click()
    page.locator("#words").fill("月光酒 PROPN\n星河算力谷 12 park\niPhone 15\nVisual Studio")
    page.get_by_label("Model").select_option("ud")
    tag(page, text)
    shows(page, text, "-m", "ud", "--dict", tmp_path / "words", "--dict-format", "pkuseg")


def test_the_copied_command_gives_the_same_words(page):
    tag(page, HOSTILE)
    shows(page, HOSTILE)
    page.get_by_role("button", name="Copy").click()
    expect(page.locator("#copy")).to_have_text("Copied")
    command = page.evaluate("navigator.clipboard.readText()")
    [tokens] = json.loads(run("sh", "-c", command, env=os.environ | {"no_proxy": "*"}).stdout)["tokens"]
    assert [token["word"] for token in tokens] == page.locator("#tokens .word").all_inner_texts()


def test_unsure_words_are_marked_and_have_other_readings(page, tagger):
    text = "南京这家网红店的奶茶绝绝子"
    tag(page, text)
    shows(page, text)
    unsure = [token.word for token, confidence in tagger.tag_with_confidence(text) if confidence < 0.8]
    assert unsure
    expect(page.locator("#tokens .unsure .word")).to_have_text(unsure)
    page.locator("#tokens .unsure").first.click()
    expect(page.locator("#detail li").first).to_contain_text(unsure[0][0])
    expect(page.locator("#legend div", has_text="ns").first).to_contain_text("place")


def test_the_keyboard_does_it_all(page):
    keyboard = page.keyboard
    keyboard.press("Tab")
    keyboard.press("ControlOrMeta+A")
    keyboard.insert_text("王建国爱北京")
    keyboard.press("Control+Enter")
    shows(page, "王建国爱北京")
    for key in ["Tab", "Tab", "Tab", "Tab", "Space"]:
        keyboard.press(key)
    shows(page, "王建国爱北京", "--join-names")
    for key in ["Tab", "ArrowRight", "ArrowRight", "Enter"]:
        keyboard.press(key)
    expect(page.locator("#detail h2")).to_have_text("北京/ns")
    keyboard.press("Escape")
    expect(page.locator("#detail")).to_be_hidden()
    keyboard.press("Tab")
    expect(page.locator("#copy")).to_be_focused()


def test_another_model_on_a_phone(page):
    page.set_viewport_size({"width": 320, "height": 568})
    text = "我爱北京 " + "a" * 200
    tag(page, text)
    page.get_by_label("Model").select_option("ud")
    shows(page, text, "-m", "ud")
    page.locator("#tokens button").last.click()
    expect(page.locator("#detail")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_it_asks_for_the_token_and_keeps_it_out_of_the_command(page, tmp_path):
    with serving(*with_token(tmp_path)) as url:
        page.goto(url)
        expect(page.locator("#token")).to_be_focused()
        for token, message in [("wrong", "not the daemon's token"), (TOKEN, "words")]:
            page.locator("#token").fill(token)
            page.keyboard.press("Enter")
            expect(page.locator("#message")).to_contain_text(message)
        expect(page.locator("#curl")).to_contain_text("Bearer $HANBEAM_TOKEN")
        assert TOKEN not in page.content() + page.url
    tag(page, "北京")
    expect(page.locator("#message")).to_have_text("The daemon cannot be reached.")

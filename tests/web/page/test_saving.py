"""Saving and copying on the page."""

from urllib.parse import urlencode

import pytest
import tomli

from tests.service.fakes import eventually
from tests.web.page.browsing import PHONE, choose, expect, live, save, type_into
from tests.web.serving import TOKEN, serving

COMMENTED = """\
method = 'sauvola'
window = 41  # twice a stroke
k = 0.3  # faded ink
min-area = 9  # dust
roi = [
  2, 2,  # past the rim
  60, 40,
]
invert = true  # white tape
""".replace("\n", "\r\n")


def test_with_no_config_the_same_command_gets_it_back(tmp_path, visit, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with serving(tmp_path, flags={"source": "picam", "method": "sauvola", "window": 21}) as site:
        page = live(visit(site.url))
        for window in ("41", "51"):
            type_into(page, "window", window)
            save(page)
        type_into(page, "window", "61")
        expect(page.locator("#saved")).to_have_text("Unsaved changes")
        site.restart()
        expect(page.locator("#message")).to_contain_text("restarted, without the changes that were not saved")
        expect(page.locator("#setting-window")).to_have_value("51")
    assert [path.name for path in tmp_path.iterdir()] == ["edgethresh.tuning.toml"]


def test_save_changes_only_what_it_must_in_a_config_file(tmp_path, visit):
    with serving(tmp_path, COMMENTED) as site:
        page, before = live(visit(site.url)), site.config.read_bytes()
        type_into(page, "window", "51")
        save(page)
        assert site.config.read_bytes() == before.replace(b"41", b"51")
        site.config.write_bytes(site.config.read_bytes() + b"rotate = 180\r\n")
        choose(page, "otsu")
        page.uncheck("#setting-invert")
        save(page)
        expect(page.locator("#message")).to_contain_text("edit of rotate stays")
        text = site.config.read_text()
        assert all(comment in text for comment in ("# twice a stroke", "# faded ink", "# white tape"))
        assert [tomli.loads(text).get(key) for key in ("method", "k", "invert", "rotate")] == [
            "otsu",
            None,
            False,
            180,
        ]


@pytest.mark.parametrize("device", [{}, PHONE], ids=["desk", "phone"])
def test_whether_it_is_saved_and_what_save_answered_are_always_in_view(site, visit, device):
    page = live(visit(site.url, **device))
    saved, message = page.locator("#saved"), page.locator("#message")
    page.check("#setting-invert")
    expect(saved).to_have_text("Unsaved changes")
    page.locator("#compare").scroll_into_view_if_needed()
    for part in (saved, page.locator("#save"), page.locator("#undo")):
        expect(part).to_be_in_viewport(ratio=1)
    save(page)
    expect(message).to_be_in_viewport(ratio=1)
    site.change(keep=2)
    expect(saved).to_have_text("Unsaved changes")
    expect(message).to_be_empty()
    site.config.unlink()
    page.click("#save")
    expect(message).to_contain_text("Nothing was saved")
    expect(message).to_be_in_viewport(ratio=1)
    expect(saved).to_have_text("Unsaved changes")
    page.click("#undo")
    expect(saved).to_have_text("Saved")


def test_what_is_copied_or_saved_reminds_of_a_token_on_loopback(tmp_path, visit, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = {"source": "picam", "method": "otsu", "http": "8080", "token": TOKEN}
    with serving(tmp_path, token=TOKEN, flags=flags) as site:
        page = live(visit(f"{site.url}/?{urlencode({'token': TOKEN})}"))
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.click("text=Camera and region")
        page.check("#exposure")
        page.click("[aria-controls=keep]")
        for button, text in (
            ("#copy-toml", "lock_exposure = true"),
            (
                "#copy-command",
                "EDGETHRESH_TOKEN=YOUR_TOKEN edgethresh run picam --method otsu --lock-exposure",
            ),
        ):
            page.click(button)
            eventually(lambda text=text: text in page.evaluate("navigator.clipboard.readText()"))
        expect(page.locator("#message")).to_contain_text("Put your token in place")
        save(page)
        expect(page.locator("#message")).to_contain_text("with the same token")
        assert site.camera.locked

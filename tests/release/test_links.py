"""Boards and brokers that were set up for a release go on getting what they expect."""

import pytest

from tests.programs import MOSQUITTO
from tests.release import links, stored
from tests.release.comparing import losses
from tests.release.releases import recorded_in, releases_with


@pytest.mark.parametrize("name", links.SERIAL)
def test_serial_lines_are_the_same(name, tmp_path):
    stored.draw_frames(tmp_path)
    lines = links.serial_lines(tmp_path, links.SERIAL[name])
    assert {tuple(recorded_in(each)["serial"][name]) for each in releases_with("serial")} == {tuple(lines)}


@pytest.mark.skipif(not MOSQUITTO, reason="needs mosquitto")
@pytest.mark.parametrize("release", releases_with("mqtt"), ids=lambda folder: folder.name)
def test_mqtt_keeps_its_topics_and_statuses(recorded, tmp_path):
    stored.draw_frames(tmp_path)
    assert losses(recorded["mqtt"], links.mqtt_messages(tmp_path)) == []

import shutil

import pytest

from edge.errors import InputError
from edge.recognition.loading import load_bundle
from edge.service.card import read_card
from edge.service.hotspot import hostapd_settings
from edge.settings.file import chair_settings_path
from edge.settings.schema import PhoneSettings
from tests.support.files import ROOT, STRANGER_BUNDLE, command

TEMPLATE = (ROOT / "image" / "system" / "settings.toml").read_text()
PHONE = '[phone]\nenabled = true\ncountry = "gb"\npassword = "{}"'


def test_a_fresh_card_turns_no_motor_and_opens_no_port(tmp_path, bundle):
    (tmp_path / "settings.toml").write_text(TEMPLATE)
    card = read_card(tmp_path)
    assert (card.settings.has_motors, card.settings.dashboard.enabled) == (False, False)
    assert (card.settings.panel.kind, card.bundle) == ("gpio", bundle)


@pytest.mark.parametrize("name", ["settings.toml", "settings.toml.txt"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_settings_survive_notepad(tmp_path, name, encoding):
    text = "# Zoë\n" + TEMPLATE.replace('kind = "sim"', 'kind = "bridge"')
    (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_card(tmp_path).settings.drive.kind == "bridge"


def test_a_dropped_bundle_is_used_and_a_macs_hidden_twin_is_not(tmp_path):
    (tmp_path / "settings.toml").write_text(TEMPLATE)
    shutil.copy(STRANGER_BUNDLE, tmp_path / "Zoë (1).BUNDLE")
    (tmp_path / "._Zoë (1).BUNDLE").write_text("x")
    assert read_card(tmp_path).bundle == load_bundle(STRANGER_BUNDLE)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({}, "no such file"),
        ({"settings.toml": "", "settings.toml.txt": ""}, "has both"),
        ({"settings.toml": "[drive]\nkind = “bridge”"}, "line 2"),
        ({"settings.toml": "", "a.bundle": "x"}, "a.bundle: the model bundle is corrupt"),
        ({"settings.toml": "", "a.bundle": "x", "b.bundle": "x"}, "several bundles"),
        ({"settings.toml": '[drive]\nkind = "gpio"\n[source]\nkind = "synthetic"'}, "nobody"),
        ({"settings.toml": PHONE.format("")}, "12 to 63"),
    ],
)
def test_a_doubtful_card_is_refused(tmp_path, files, cause):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        read_card(tmp_path)


def test_a_phone_gets_the_dashboard_behind_its_password(tmp_path):
    (tmp_path / "settings.toml").write_text(PHONE.format("twelve chars"))
    page = read_card(tmp_path).settings.dashboard
    assert (page.enabled, page.token) == (True, "twelve chars")


def test_the_wifi_key_is_the_standards_and_a_name_cannot_be_a_directive():
    vector = hostapd_settings(PhoneSettings(True, "ThisIsAPassword", "gb", "ThisIsASSID"))
    assert "wpa_psk=0dc0d6eb90555ed6419756b9a15ec3e3209b63df707dd508d14581f8982721af\n" in vector
    assert "wpa=0" not in hostapd_settings(PhoneSettings(True, "twelve chars", "gb", "a\nwpa=0"))


def test_on_the_pi_doctor_checks_the_bundle_that_the_service_would_use(monkeypatch):
    folder = chair_settings_path().parent
    folder.mkdir(parents=True)
    (folder / "settings.toml.txt").write_text(TEMPLATE)
    shutil.copy(STRANGER_BUNDLE, folder / "ann.bundle")
    assert "model: the default bundle" in command("edge-chair", "doctor").stdout
    monkeypatch.setenv("GLANCEDRIVE_CARD", "1")
    assert "ann.bundle loads and is whole" in command("edge-chair", "doctor").stdout

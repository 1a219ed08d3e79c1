import os

import pytest

from edge.settings.file import chair_settings_path, load_settings
from tests.support.files import assert_refused, command
from tests.support.headband import Headband

ONE, TWO = "00:55:DA:00:00:01 Muse-0001", "00:55:DA:00:00:02 Muse-0002"


@pytest.fixture
def pair(tmp_path):
    headband = Headband(tmp_path)

    def run(nearby, *arguments):
        (headband.folder / "nearby").write_text("\n".join(nearby))
        return command("edge-chair", "pair", *arguments, env=os.environ | headband.environment)

    return run


def test_the_one_headband_nearby_is_saved_where_run_looks(pair):
    assert pair(["11:11:11:11:11:11 Phone", "22:22:22:22:22:22", ONE]).returncode == 0
    assert load_settings(chair_settings_path()).source.address == "00:55:DA:00:00:01"


def test_the_rest_of_the_file_is_kept(pair, tmp_path):
    text = '# Zoë\'s chair\n[source]\naddress = "old"  # hers\n\n[drive]\ntrim = 0.05\n'
    (path := tmp_path / "s.toml").write_text(text, "cp1252")
    assert "in place of old" in pair([ONE, TWO], "--config", path, "--name", "muse-0002").stdout
    assert path.read_text() == text.replace("old", "00:55:DA:00:00:02")


@pytest.mark.parametrize(
    ("nearby", "words"), [([], "not found"), ([ONE, TWO], "--name"), (["off"], "Bluetooth")]
)
def test_nothing_is_guessed(pair, nearby, words):
    result = pair(nearby)
    assert (result.returncode, words in result.stderr) == (1, True)
    assert not chair_settings_path().exists()


def test_a_broken_settings_file_is_left_alone(pair, tmp_path):
    (path := tmp_path / "s.toml").write_text("[source")
    assert_refused(pair([ONE], "--config", path), "not valid TOML")
    assert path.read_text() == "[source"

import msgspec

from edge.bundles.bundle import Bundle
from edge.bundles.file import save_bundle
from edge.bundles.tuning import ClenchSettings
from edge.recognition.loading import load_bundle
from edge.runtime.hardware import chosen_bundle
from edge.settings.file import chair_settings_path, load_chair_settings
from tests.support.files import STRANGER_BUNDLE, assert_refused, command


def install(*arguments):
    return command("edge-chair", "install", *arguments)


def in_use():
    return chosen_bundle(load_chair_settings(None))


def with_clench(bundle, path, **settings):
    manifest = msgspec.structs.replace(bundle.manifest, clench=ClenchSettings(**settings))
    save_bundle(Bundle(manifest, bundle.model), path)
    return path


def test_a_bundle_is_installed_and_the_one_before_is_kept_for_going_back(bundle, tmp_path):
    chair_settings_path().parent.mkdir(parents=True)
    chair_settings_path().write_text('# mine\n[source]\naddress = "AB"\n')
    assert_refused(install("--back"), "no way back")
    assert install(STRANGER_BUNDLE).returncode == install("--back").returncode == 0
    assert in_use() == bundle
    second = with_clench(bundle, tmp_path / "second", threshold_uv=9)
    for path in (STRANGER_BUNDLE, second, second):
        assert install(path).returncode == 0
    second.unlink()
    assert in_use().manifest.clench.threshold_uv == 9
    assert install("--back").returncode == 0
    assert in_use() == load_bundle(STRANGER_BUNDLE)
    assert "# mine" in chair_settings_path().read_text()
    assert load_chair_settings(None).source.address == "AB"


def test_a_bundle_that_is_damaged_or_cannot_see_a_clench_changes_nothing(bundle, tmp_path):
    (tmp_path / "cut").write_bytes(STRANGER_BUNDLE.read_bytes()[:-200])
    assert_refused(install(tmp_path / "cut"), "corrupt")
    assert_refused(install(with_clench(bundle, tmp_path / "deaf", threshold_uv=100)), "its check")
    assert not chair_settings_path().parent.exists()

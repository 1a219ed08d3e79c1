"""The base install, in a new environment, away from the checkout."""

import shutil
import subprocess
import sys

import pytest

from tests.support.files import ROOT, assert_refused, command, json_lines, write_csv_pair
from tests.support.signals import GO_FORWARD, synthetic


def succeed(*arguments, **options):
    result = subprocess.run(arguments, capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stderr


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source") / "glancedrive"
    # build/ holds the image's roots, with device files that never end.
    made = shutil.ignore_patterns(".git", ".venv", ".*_cache", "build", "dist", "mutants")
    shutil.copytree(ROOT, folder, ignore=made)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
        succeed(*git, *step, cwd=folder)
    return folder


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_demo_and_replay_run_with_the_default_model(repository, tmp_path, origin):
    uv = [sys.executable, "-m", "uv"]
    if origin == "wheel":
        succeed(*uv, "build", "--out-dir", tmp_path, repository)  # by way of the sdist
        (target,) = tmp_path.glob("*.whl")
    else:
        target = f"git+{repository.as_uri()}"
    succeed(*uv, "venv", "--python", sys.executable, tmp_path / "env")
    pins = ROOT / "requirements" / "runtime.txt"
    succeed(*uv, "pip", "install", "--python", tmp_path / "env", "--constraint", pins, target)
    there = {"bin_folder": tmp_path / "env" / "bin", "cwd": tmp_path}

    assert "Arrived" in command("edge-chair", "demo", **there).stdout
    eeg, gyro = write_csv_pair(tmp_path, synthetic(8, GO_FORWARD))
    events = json_lines(command("edge-chair", "replay", eeg, "--gyro", gyro, "--json", **there))
    assert "forward" in [event.get("state") for event in events]

    assert "No module" in command("python", "-c", "import tensorflow", **there).stderr
    assert_refused(command("edge-train", "fit", ".", "--out", "b", **there), "'.[train]'")

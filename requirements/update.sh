#!/usr/bin/env bash
# Writes the pinned versions again after a change to pyproject.toml. Add --upgrade for newer ones.
set -euo pipefail
cd "$(dirname "$0")/.."

pin() {
    uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
        pyproject.toml requirements/build.in "$@"
}

pin --extra muse --extra methods --extra dev --output-file requirements/workstation.txt "$@"
pin --constraint requirements/workstation.txt --output-file requirements/runtime.txt "$@"
pin --extra pi --constraint requirements/workstation.txt --output-file requirements/pi.txt "$@"
# For its liblsl alone, so without what it depends on.
echo mne-lsl | uv pip compile --quiet --no-header --no-annotate --no-deps - >>requirements/pi.txt

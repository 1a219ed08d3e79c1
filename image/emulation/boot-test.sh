#!/usr/bin/env bash
# Boots the built image under emulation. The argument is a recording on which to compare gestures;
# without one they are synthetic.
set -euo pipefail

# shellcheck source=image/emulation/arm64.sh
source "$(dirname "${BASH_SOURCE[0]}")/arm64.sh"

image=$project/dist/glancedrive-pi4.img.xz
[ -f "$image" ] || die "there is no image yet. Run ./install.sh image" 2
[ -x "$project/.venv/bin/edge-chair" ] || die "there is no .venv yet. Run ./install.sh" 2
[ "$(id -u)" = 0 ] || exec sudo --preserve-env=WORK,MIRROR "$0" "$@"
need_packages mtools device-tree-compiler fdisk e2fsprogs xz-utils
fetch_qemu
exec "$project/.venv/bin/python" "$project/image/emulation/boot_test.py" "$image" "$work/qemu" "$@"

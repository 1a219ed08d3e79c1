#!/usr/bin/env bash
# Installs twice, upgrades and uninstalls, in an arm64 root laid out like Raspberry Pi OS.
# The argument is its Debian suite: bookworm (Python 3.11) or trixie (3.13).
set -euo pipefail

# shellcheck source=image/emulation/arm64.sh
source "$(dirname "${BASH_SOURCE[0]}")/arm64.sh"
isolate "$@"

suite=${1:-bookworm}
root=$work/install-test
boot=$root/boot/firmware
cmdline='console=serial0,115200 console=tty1 root=PARTUUID=0123abcd-02 rootwait'

check() {
    "${@:2}" || die "not so: $1"
    echo "ok: $1"
}

fails() {
    ! "$@"
}

fingerprint() {
    (cd "$root" && find "$@" \( -type l -printf '%p %l\n' \) -o -type f -exec sha256sum {} + | sort | cksum)
}

system() { fingerprint etc opt boot usr/local; }
riders() { fingerprint boot/firmware/glancedrive var/lib/glancedrive; }

bootstrap "$work/base-$suite" "$suite" --arch=arm64 --variant=apt --include=systemd-sysv,udev,python3
rm -rf "$root" && cp -a "$work/base-$suite" "$root"
mkdir -p "$boot"
echo "$cmdline" >"$boot/cmdline.txt"
printf '[cm4]\notg_mode=1\n' >"$boot/config.txt"
printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$root/usr/sbin/policy-rc.d"

inside "$root" true
before=$(system)
check "a board that is no Pi is refused" fails inside "$root" /run/source/install.sh pi
check "and nothing is changed" test "$(system)" = "$before"

inside "$root" /run/source/install.sh pi --any-board
check "the service is enabled" inside "$root" systemctl --quiet is-enabled glancedrive
check "its user has just the groups it needs" test \
    "$(inside "$root" id -nG glancedrive | xargs -n1 | sort | xargs)" = "bluetooth dialout glancedrive gpio"
check "the serial console is gone" fails grep -q serial0 "$boot/cmdline.txt"
check "no training library came" fails compgen -G "$root/opt/glancedrive/*/lib/*/*/tensorflow*"
check "the demo arrives" inside "$root" sh -c 'cd /tmp && edge-chair demo >/dev/null'

echo "# the carer's own" >>"$boot/glancedrive/settings.toml"
inside "$root" edge-chair install /run/source/tests/bundles/without_user1.bundle
install -D "$project/tests/edge/journal/format_1.journal" "$root/var/lib/glancedrive/journals/kept"
before=$(system) kept=$(riders) first=$(readlink "$root/opt/glancedrive/current")
inside "$root" /run/source/install.sh pi --any-board
check "a second run changes nothing" test "$(system)" = "$before"

mkdir "$root/srv/next"
cp -r "$project"/{edge,training,firmware_bridge,models,image,requirements,install.sh,pyproject.toml,README.md} \
    "$root/srv/next"
sed -i 's/^version = .*/version = "99.0"/' "$root/srv/next/pyproject.toml"
echo "raise SystemExit(1)" >"$root/srv/next/edge/__init__.py"
check "a release that cannot run is not switched to" fails inside "$root" /srv/next/install.sh pi --any-board
check "and the last one stays" test "$(readlink "$root/opt/glancedrive/current")" = "$first"
cp "$project/edge/__init__.py" "$root/srv/next/edge/"
inside "$root" /srv/next/install.sh pi --any-board
check "an upgrade is switched to" test "$(inside "$root" edge-chair --version)" = "GlanceDrive 99.0"
check "the old release is gone" test ! -e "$root$first"
check "settings, models and journals are kept" test "$(riders)" = "$kept"

inside "$root" /run/source/install.sh pi --uninstall
check "uninstalling leaves no program or unit" \
    test -z "$(find "$root"/{opt,usr/local/bin,etc/systemd,etc/udev} -path '*glancedrive*' -o -name edge-chair)"
check "the boot files are as they were" \
    test "$(cat "$boot"/{cmdline,config}.txt)" = "$(printf '%s\n[cm4]\notg_mode=1' "$cmdline")"
check "and the rider's files are still kept" test "$(riders)" = "$kept"
rm -rf "$root"
say "The installer passed on $suite"

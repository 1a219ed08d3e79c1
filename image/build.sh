#!/usr/bin/env bash
# Builds dist/glancedrive-pi4.img.xz from Debian's arm64 packages.
set -euo pipefail
umask 022

# shellcheck source=image/emulation/arm64.sh
source "$(dirname "${BASH_SOURCE[0]}")/emulation/arm64.sh"
[ $# = 0 ] || die "./install.sh image takes no options. See docs/image.md." 2

packages=(
    systemd-sysv udev kmod dbus e2fsprogs fdisk cloud-guest-utils
    linux-image-arm64 initramfs-tools zstd raspi-firmware
    bluez bluez-firmware firmware-brcm80211 rfkill hostapd wireless-regdb nftables
    python3-venv
)
root=$work/root boot=$work/root/boot/firmware
out=$project/dist/glancedrive-pi4.img.xz

make_root() {
    # The initramfs is slow to make under emulation, so it is made once, after the last package.
    # shellcheck disable=SC2016
    bootstrap "$work/base" trixie --arch=arm64 --variant=apt --include="${packages[*]}" \
        --components="main non-free-firmware" \
        --essential-hook='chroot "$1" dpkg-divert --quiet --no-rename /usr/sbin/update-initramfs' \
        --essential-hook='ln -s /bin/true "$1/usr/sbin/update-initramfs"' \
        --customize-hook='rm "$1/usr/sbin/update-initramfs"' \
        --customize-hook='chroot "$1" dpkg-divert --quiet --rename --remove /usr/sbin/update-initramfs' \
        --customize-hook='echo bcm2835_wdt >>"$1/etc/initramfs-tools/modules"' \
        --customize-hook='chroot "$1" mkinitramfs -o /boot/initrd.img "$(ls "$1/usr/lib/modules")"'
    rm -rf "$root"
    cp -a "$work/base" "$root"
    mkdir -p "$boot" "$root/var/lib/bluetooth"
    mv "$root"/boot/vmlinuz-* "$boot/vmlinuz"
    mv "$root/boot/initrd.img" "$boot/"
    cp "$root"/usr/lib/raspi-firmware/{start4,fixup4}* "$root"/usr/lib/linux-image-*/broadcom/bcm2711-* "$boot/"
    cp -r --no-preserve=mode "$project/image/root/." "$root/"
    chmod +x "$root"/usr/local/sbin/*.sh
}

seal_root() {
    inside "$root" systemctl --quiet enable nftables.service systemd-networkd.service \
        glancedrive-grow.service glancedrive-hotspot.service
    # Nobody logs in, and nothing is written to the root.
    inside "$root" systemctl --quiet mask getty@.service serial-getty@.service hostapd.service \
        systemd-networkd-wait-online.service systemd-networkd-persistent-storage.service \
        {apt-daily,apt-daily-upgrade,dpkg-db-backup,e2scrub_all}.timer e2scrub_reap.service
    # Every card is a copy of this one, so it may hold no identity, key or seed.
    : >"$root/etc/machine-id"
    : >"$root/etc/resolv.conf"
    rm -rf "$root"/var/lib/{dbus/machine-id,systemd/random-seed} "$root"/var/log/* \
        "$root"/etc/apt/{sources.list,apt.conf.d/99mmdebstrap}
    if awk -F: '$2 !~ /^[*!]/' "$root/etc/shadow" | grep -q .; then
        die "an account in the image can be logged in to"
    fi
}

pack() {
    rm -rf "$work/parts" "$work/scratch"
    genimage --config "$project/image/genimage.cfg" --rootpath "$root" --tmppath "$work/scratch" \
        --inputpath "$work/parts" --outputpath "$work/parts" --loglevel 0
    mkdir -p "$project/dist"
    xz --threads=0 -2 --stdout "$work/parts/glancedrive.img" >"$out.partial"
    mv "$out.partial" "$out"
    (cd "$project/dist" && sha256sum "${out##*/}" >"$out.sha256")
    rm -rf "$work/parts" "$work/scratch"
}

need_packages genimage mtools dosfstools e2fsprogs xz-utils
isolate "$@"
make_root
inside "$root" /run/source/install.sh pi --any-board
seal_root
say "Packing"
pack
say "Wrote $out and its checksum"

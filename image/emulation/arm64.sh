# shellcheck shell=bash
# Making and entering arm64 roots, on a Debian workstation of either kind.

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=${WORK:-$project/build/image}
# shellcheck source=image/common.sh
source "$project/image/common.sh"

# bootstrap FOLDER SUITE OPTION...: a folder made today with the same options is used again.
bootstrap() {
    local folder=$1 suite=$2 made
    made="$(date +%F) $*"
    [ "$(cat "$folder.made" 2>/dev/null)" = "$made" ] && return
    say "Fetching Debian $suite into $folder"
    rm -rf "$folder" "$folder.made"
    mmdebstrap --mode=root --skip=check/qemu --aptopt='APT::Sandbox::User "root"' \
        --keyring=/usr/share/keyrings/debian-archive-keyring.gpg \
        --dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/man/*' \
        --dpkgopt='path-exclude=/usr/share/locale/*' "${@:3}" "$suite" "$folder" ${MIRROR:+"$MIRROR"}
    echo "$made" >"$folder.made"
}

# Debian 12's qemu 7.2 crashes LiteRT and has no Pi 4, so that of Debian 13 is unpacked here.
fetch_qemu() {
    need_packages mmdebstrap debian-archive-keyring
    mkdir -p "$work"
    bootstrap "$work/qemu" trixie --variant=extract --include=qemu-user,qemu-system-arm
}

# Runs the calling script again as root, in namespaces of its own. Its mounts, and its rule that
# arm64 programs go to qemu, end with it and never touch the workstation.
isolate() {
    [ "$(id -u)" = 0 ] || exec sudo --preserve-env=WORK,MIRROR "$0" "$@"
    if [ -z "${GLANCEDRIVE_ISOLATED:-}" ]; then
        fetch_qemu
        # shellcheck disable=SC2016
        GLANCEDRIVE_ISOLATED=yes unshare --user sh -c \
            'until grep -q . /proc/self/gid_map; do sleep 0.1; done
            exec unshare --mount --pid --kill-child --mount-proc "$@"' - "$0" "$@" &
        local child=$!
        # shellcheck disable=SC2064
        trap "kill -KILL $child 2>/dev/null || true" EXIT
        while [ /proc/$child/ns/user -ef /proc/self/ns/user ]; do sleep 0.1; done
        echo 0 0 65536 | tee /proc/$child/{uid,gid}_map >/dev/null
        wait $child
        exit
    fi
    [ "$(uname -m)" = aarch64 ] && return
    mount -t binfmt_misc none /proc/sys/fs/binfmt_misc ||
        die "emulating arm64 in a namespace needs Linux 6.7 or later. Or build on an arm64 machine."
    local magic='\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\xb7\x00'
    local mask='\xff\xff\xff\xff\xff\xff\xff\x00\xff\xff\xff\xff\xff\xff\xff\xff\xfe\xff\xff\xff'
    printf %s ":arm64:M::$magic:$mask:$work/qemu/usr/bin/qemu-aarch64:PF" \
        >/proc/sys/fs/binfmt_misc/register
    export QEMU_CPU=cortex-a72 # the Pi 4's, and far quicker to emulate than qemu's default
}

# inside ROOT COMMAND...: the checkout is at /run/source. Nothing of this machine is left behind.
inside() {
    mkdir -p "$work/pip-cache"
    # shellcheck disable=SC2016
    unshare --mount sh -ec '
        root=$1 project=$2 cache=$3 && shift 3
        mount --rbind /dev "$root/dev"
        mount --rbind /proc "$root/proc"
        mount -t tmpfs none "$root/run"
        mount -t tmpfs none "$root/tmp"
        mkdir "$root/run/source" "$root/run/pip-cache"
        mount --bind -o ro "$project" "$root/run/source"
        mount --bind "$cache" "$root/run/pip-cache"
        cp "${PIP_CERT:-/etc/ssl/certs/ca-certificates.crt}" "$root/run/trusted.crt"
        for name in resolv.conf hosts; do
            touch "$root/etc/$name" && mount --bind "/etc/$name" "$root/etc/$name"
        done
        exec chroot "$root" env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin HOME=/tmp LANG=C.UTF-8 \
            QEMU_CPU=cortex-a72 PIP_CERT=/run/trusted.crt PIP_CACHE_DIR=/run/pip-cache \
            ${PIP_INDEX_URL:+"PIP_INDEX_URL=$PIP_INDEX_URL"} "$@"
    ' - "$1" "$project" "$work/pip-cache" "${@:2}"
}

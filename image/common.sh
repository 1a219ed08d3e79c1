# shellcheck shell=bash
# What the install and image scripts share.

die() {
    echo "error: $1" >&2
    exit "${2:-1}"
}

say() {
    echo "==> $*" >&2
}

apt_install() {
    command -v apt-get >/dev/null || die "install these with your package manager first: $*"
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    echo "Installing system packages: $*" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" >&2
}

need_packages() {
    command -v dpkg-query >/dev/null || die "this needs Debian, or a system built on it" 2
    local missing=() package
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] || apt_install "${missing[@]}"
}

is_supported() {
    "$1" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' 2>/dev/null
}

#!/bin/sh
# Runs inside the emulated Pi, from the FAT partition of a copy of the image. It prints one
# "PROBE name value" line for each thing that it sees, and boot_test.py judges them.
set -u
exec >/dev/ttyAMA0 2>&1

card=/boot/firmware/glancedrive
data=/var/lib/glancedrive

tell() {
    echo "PROBE $1 $(tr '\r\n' '  ' | tr -s ' ')"
}

await() {
    for _ in $(seq 100); do
        "$@" >/dev/null 2>&1 && return
        sleep 4
    done
    journalctl --no-pager --lines 60
    return 1
}

shows() {
    [ "$(systemctl show --value --property "$1" glancedrive)" = "$2" ]
}

restarted_since() {
    [ "$(systemctl show --value --property NRestarts glancedrive)" -gt "$1" ] && shows StatusText off
}

first() {
    await sh -c '! systemctl list-jobs | grep -q glancedrive'
    df --output=size -m "$data" | tail -n 1 | tell data_mb
    findmnt --noheadings --output OPTIONS / | tell root_options
    systemctl --failed --no-legend | tell failed_units
    find /usr/sbin /etc -name sshd -o -name "ssh_host_*" | tell ssh
    who | tell logins
    nft list ruleset | tell firewall
    systemctl show --value --property RuntimeWatchdogUSec | tell hardware_watchdog
    systemctl is-active glancedrive-hotspot | tell hotspot
    pid=$(systemctl show --value --property MainPID glancedrive)
    cut -d ' ' -f 19 "/proc/$pid/stat" | tell nice
    readlink "/proc/$pid"/fd/* | tell open_files
    edge-chair replay /boot/firmware/ride.edf --json | grep '"gesture"' | tell gestures
    count=$(systemctl show --value --property NRestarts glancedrive)
    kill -STOP "$pid"
    await restarted_since "$count" && echo off | tell after_freeze
    journalctl --no-pager --output cat --unit glancedrive | tell log
}

has_journalled() {
    [ "$(find "$data/journals" -size +150k | wc -l)" -gt 0 ]
}

cut_short() {
    await sh -c 'journalctl --unit glancedrive-hotspot | grep -q AP-ENABLED' && echo up | tell hotspot
    await sh -c 'networkctl status wlan0 | grep -q 192.168.4.1' && echo up | tell hotspot_address
    await /opt/glancedrive/current/bin/python -c '
import http.client
line = http.client.HTTPConnection("127.0.0.1", 8765, timeout=20)
line.request("GET", "/view")
assert line.getresponse().status == 401' && echo locked | tell dashboard
    await has_journalled
    journal=$(find "$data/journals" -size +150k | sort | tail -n 1)
    sync "$journal"
    size=$(stat --format %s "$journal")
    echo "$journal $size $(head -c "$size" "$journal" | sha256sum)" | tell journal
    sha256sum <"$data/wiring.toml" | tell wiring
    while :; do dd if=/dev/zero of="$data/ballast" bs=64k count=200 conv=fsync status=none; done &
    sleep 5
    echo now | tell writing
    wait
}

after_cut() {
    read -r journal size _ </boot/firmware/journal.txt
    echo "$journal $size $(head -c "$size" "$journal" | sha256sum)" | tell journal
    sha256sum <"$data/wiring.toml" | tell wiring
    findmnt --noheadings --output OPTIONS "$data" | tell data_options
    systemctl --failed --no-legend | tell failed_units
    edge-chair replay "$journal" --json | tail -n 1 | tell replayed
}

case $(cat /boot/firmware/stage.txt) in
bad_card)
    await shows StatusText "cannot drive" && echo "cannot drive" | tell state
    await grep -q "WILL NOT" "$card/STATUS.txt"
    ;;
*)
    await shows StatusText off && echo off | tell state
    await grep -q "in order" "$card/STATUS.txt"
    "$(cat /boot/firmware/stage.txt)"
    ;;
esac
await sh -c '! systemctl is-active glancedrive-report.service && test ! -w /boot/firmware'
echo now | tell finished

#!/bin/sh
# Copies the status to the FAT partition, which the service may not write.
#
# The file keeps one size and is written in place, and only when it changes. No cluster is then
# allocated or freed, so a power cut can spoil nothing but this text.
set -eu

boot=/boot/firmware
status=$boot/glancedrive/STATUS.txt

padded() {
    { dd if=/run/glancedrive/STATUS.txt iflag=nofollow,nonblock status=none && printf '%4096s' ''; } |
        head -c 4096
}

padded | cmp -s - "$status" && exit
if [ ! -w "$boot" ]; then
    mount -o remount,rw "$boot"
    trap 'mount -o remount,ro "$boot"' EXIT
fi
mkdir -p "$boot/glancedrive"
# A change that comes meanwhile does not start this again.
for _ in 1 2 3; do
    padded | cmp -s - "$status" || padded | dd of="$status" conv=notrunc,fsync status=none
done

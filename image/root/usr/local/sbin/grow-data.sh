#!/bin/sh
# Runs at every boot, so a power cut between the two steps is made good at the next.
set -eu

partition=$(findmnt --noheadings --output SOURCE /var/lib/glancedrive)
growpart "/dev/$(lsblk --noheadings --nodeps --output PKNAME "$partition")" 3 ||
    [ $? = 1 ] # it fills the card already
resize2fs "$partition"

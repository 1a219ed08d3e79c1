#!/bin/sh
# The installed edge-chair, with the card's settings and bundle, and the service's journals.
export GLANCEDRIVE_CARD=1 XDG_CONFIG_HOME=/boot/firmware XDG_STATE_HOME=/var/lib OMP_NUM_THREADS=1
exec /opt/glancedrive/current/bin/edge-chair "$@"

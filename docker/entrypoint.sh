#!/usr/bin/env bash
# Runs a command with ROS 2 and UnIS sourced.
set -e
# shellcheck source=/dev/null
source /opt/unis/setup.bash
exec "$@"

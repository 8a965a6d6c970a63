#!/usr/bin/env bash
# Usage: venv.sh [OPTION...] FOLDER
# Makes an empty Python virtual environment. Debian ships the means to do so as a separate package.
set -euo pipefail

python3 -c 'import ensurepip' 2>/dev/null || "$(dirname "$0")/apt-install.sh" python3-venv
python3 -m venv --clear "$@"

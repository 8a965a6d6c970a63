#!/usr/bin/env bash
# Usage: apt-install.sh PACKAGE...
# Installs those of the Debian packages that are missing, and says so. Several may run at once.
set -euo pipefail

find_missing() {
	missing=()
	for package in "$@"; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
	done
}

if ! command -v apt-get >/dev/null; then
	echo "There is no apt-get here. Install this system's equivalents of these Debian packages: $*" >&2
	exit 1
fi

find_missing "$@"
((${#missing[@]})) || exit 0

# apt-get update does not wait for apt's own lock, so the callers queue on this file.
exec 9<"${BASH_SOURCE[0]}"
flock 9
find_missing "$@"
((${#missing[@]})) || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=0)
((EUID == 0)) || apt=(sudo "${apt[@]}")
echo "Installing system-wide, with apt-get: ${missing[*]}" >&2
"${apt[@]}" update 9<&- || echo "apt-get update failed; trying with the package lists at hand." >&2
if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}" 9<&- >/dev/null; then
	echo "The installation failed. As root, run: apt-get install ${missing[*]}" >&2
	exit 1
fi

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

give_up() {
	echo "$1 As root, run: apt-get install ${missing[*]}" >&2
	exit 1
}

# apt-get update does not wait for apt's own lock, so the callers queue on this file.
exec 9<"${BASH_SOURCE[0]}"
flock 9
find_missing "$@"
((${#missing[@]})) || exit 0

as_root=()
if (($(id -u) != 0)); then
	command -v sudo >/dev/null || give_up "Debian packages are missing, and there is no sudo."
	as_root=(sudo -p "Password of %p, to install Debian packages: ")
fi
echo "Installing system-wide, with apt-get: ${missing[*]}" >&2
"${as_root[@]}" true || give_up "sudo refused."

apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=0)
"${apt[@]}" update 9<&- || echo "apt-get update failed; trying with the package lists at hand." >&2
"${apt[@]}" install -y --no-install-recommends --no-remove "${missing[@]}" 9<&- >/dev/null || give_up "The installation failed."

#!/usr/bin/env bash
# Usage: manual.sh FOLDER
# Copies the manual to a folder, with every file that its pages link to, each at its place in the checkout.
set -euo pipefail
mkdir -p "$1"
folder=$(realpath "$1")
cd "$(dirname "$0")/../../.."

linked_files() {
	local page target
	for page in README.md docs/*.md; do
		while read -r target; do
			target=${page%"${page##*/}"}${target#??}
			# Web addresses, and code that only looks like a link, lead to no file.
			[[ ! -e $target ]] || realpath --no-symlinks --relative-to=. "$target"
		done < <(grep -oE '\]\([^)#]+' "$page")
	done
}

{ printf '%s\n' README.md LICENSE docs && linked_files; } | sort -u |
	tar --exclude=__pycache__ --exclude=testdata --hard-dereference -cf - -T - |
	tar -C "$folder" --no-same-owner --no-same-permissions -xf -
# A linked package.xml must not pass for a second package.
touch "$folder"/{CATKIN,COLCON}_IGNORE

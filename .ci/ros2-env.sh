#!/usr/bin/env bash
# Usage: ros2-env.sh [DISTRO]
# Writes build/ros2.env, which gives a shell ROS 2, unis_msgs and a python3 that imports rclpy.
# Without DISTRO it builds on the ROS 2 that the shell has sourced, or else on Jazzy's wheels.
# A step runs again only when its inputs have changed.
set -euo pipefail
cd "$(dirname "$0")/.."

# A shell that has sourced build/ros2.env still knows what was underneath it.
installed=${UNIS_ROS2_INSTALLED-${AMENT_PREFIX_PATH:-}}
if [[ -z ${1:-} && -n $installed ]]; then
	distro=${ROS_DISTRO:?AMENT_PREFIX_PATH is set but ROS_DISTRO is not: source the setup.bash of ROS 2} folder=installed-$ROS_DISTRO
else
	distro=${1:-jazzy} folder=${1:-jazzy} installed=
fi
mkdir -p "build/ros2/$folder"
touch build/COLCON_IGNORE build/CATKIN_IGNORE
root=$(cd "build/ros2/$folder" && pwd -P)
command -v python3 >/dev/null || { echo "UnIS needs Python 3.10 or later for ROS 2: put python3 on PATH." >&2 && exit 1; }
python_version=$(python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')
IFS=: read -ra prefixes <<<"${installed:-$root/python}"

# once STEP FILE... runs the function STEP unless it has succeeded with these files as they are.
once() {
	local step=$1 inputs
	shift
	inputs=$({ echo "$root $python_version $installed" && cat "$@"; } | sha256sum)
	[[ -f $root/$step.done && $(<"$root/$step.done") == "$inputs" ]] && return
	rm -f "$root/$step.done"
	"$step"
	echo "$inputs" >"$root/$step.done"
}

install_python() {
	if [[ -z $installed ]]; then
		.ci/ros2-wheels.sh "$distro" "$root/python"
		colcon_build .ci/tf2_msgs "$root/python"
		return
	fi
	# The message bindings of an installed ROS 2 were compiled against its NumPy.
	local numpy
	numpy=$(python3 -c 'import numpy; print(numpy.__version__)')
	.ci/venv.sh --system-site-packages "$root/python"
	"$root/python/bin/python3" -m pip install --quiet -r .ci/requirements/ros2-test.txt "numpy==$numpy"
}

# colcon_build PACKAGE PREFIX builds one package, and shows its output only if that fails.
colcon_build() {
	command -v cmake >/dev/null || .ci/apt-install.sh cmake
	command -v c++ >/dev/null || .ci/apt-install.sh g++
	rm -rf "$root/colcon"
	local options=(-DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF -DPython3_EXECUTABLE="$root/python/bin/python3")
	# Only the generators in Jazzy's wheels are known to write code that allows this.
	[[ $folder != jazzy ]] || options+=(-DCMAKE_PROJECT_INCLUDE="$PWD/.ci/unity.cmake")
	(
		eval "$(print_env)"
		unset MAKEFLAGS # Those of a parallel make would leave colcon with one job.
		command -v colcon >/dev/null || .ci/apt-install.sh python3-colcon-common-extensions
		colcon --log-base "$root/colcon/log" build --paths "$1" --build-base "$root/colcon/build" \
			--merge-install --install-base "$2" --cmake-args "${options[@]}" \
			>"$root/colcon.log" 2>&1 || { cat "$root/colcon.log" >&2 && false; }
	)
}

build_messages() {
	echo "Building unis_msgs for ROS 2 $distro." >&2
	rm -rf "$root/messages"
	colcon_build rosmsgs "$root/messages"
}

quote() { printf "'%s'" "${1//\'/\'\\\'\'}"; }

# prepend VARIABLE FOLDER... prints a line that puts the folders first in a search path.
prepend() {
	local variable=$1 IFS=:
	shift
	(($# == 0)) || echo "export $variable=$(quote "$*")\"\${$variable:+:\$$variable}\""
}

# inherit VARIABLE prints a line that restores what the installed ROS 2 put in a search path.
inherit() {
	local entries entry prefix kept=()
	IFS=: read -ra entries <<<"${!1:-}"
	for entry in "${entries[@]}"; do
		for prefix in "${prefixes[@]}"; do
			[[ $entry/ != "$prefix"/* || " ${kept[*]} " == *" $entry "* ]] || kept+=("$entry")
		done
	done
	prepend "$1" "${kept[@]}"
}

# Each ROS 2 package keeps its headers in a folder of its own. These are rcl's and what it includes.
cgo_flags() {
	local prefix folder
	printf -- '-O2 -g'
	for prefix in "${prefixes[@]}"; do
		for folder in "$prefix"/include/{rcl,rcl_*,rcutils,rmw,rosidl_*,builtin_interfaces,service_msgs,type_description_interfaces}; do
			[[ ! -d $folder ]] || printf ' "-I%s"' "$folder"
		done
	done
}

print_env() {
	echo "# Written by .ci/ros2-env.sh. Source it in sh or bash."
	echo "[ \"\${ROS_VERSION:-}\" != 1 ] || unset PYTHONPATH # ROS 1 has packages of the same names."
	echo "export ROS_VERSION=2 ROS_PYTHON_VERSION=3 ROS_DISTRO=$(quote "$distro") UNIS_ROS2_INSTALLED=$(quote "$installed")"
	if [[ -n $installed ]]; then
		for variable in PATH LD_LIBRARY_PATH PYTHONPATH; do inherit "$variable"; done
	else
		prepend LD_LIBRARY_PATH "$root/python/lib"
	fi
	prepend PATH "$root/python/bin"
	prepend LD_LIBRARY_PATH "$root/messages/lib"
	prepend PYTHONPATH "$root/messages/lib/python$python_version/site-packages" "$root/messages/local/lib/python$python_version/dist-packages"
	prepend AMENT_PREFIX_PATH "$root/messages" "${prefixes[@]}"
	prepend CMAKE_PREFIX_PATH "$root/messages" "${prefixes[@]}"
	echo "export CGO_CFLAGS=$(quote "$(cgo_flags)")"
	if [[ $distro == humble ]]; then
		echo "export ROS_LOCALHOST_ONLY=\"\${ROS_LOCALHOST_ONLY:-1}\""
	else
		echo "export ROS_AUTOMATIC_DISCOVERY_RANGE=\"\${ROS_AUTOMATIC_DISCOVERY_RANGE:-LOCALHOST}\""
	fi
}

exec 9>"$root/lock"
flock 9
once install_python .ci/requirements/ros2-*.txt
once build_messages "$root/install_python.done" rosmsgs/{CMakeLists.txt,msg/*,srv/*}
print_env >build/ros2.env.new
if cmp -s build/ros2.env.new build/ros2.env; then rm build/ros2.env.new; else mv build/ros2.env.new build/ros2.env; fi

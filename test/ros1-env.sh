#!/usr/bin/env bash
# Writes build/ros1.env, which a shell sources to get Debian's ROS 1, unis_msgs, and the
# package unis with this checkout's launch files and programs. It starts no master.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$root/build/ros1
# unis_msgs is built for the place where the .deb puts it, so that make dist can copy it.
install_prefix=/opt/unis
prefix=$work/stage$install_prefix

install_packages() {
	local packages
	mapfile -t packages < <(sed '/^#/d' "$root/.ci/requirements/debian-ros1.txt")
	"$root/.ci/apt-install.sh" "${packages[@]}"
}

# The bare environment keeps another Python, or a sourced ROS 2, out of the build.
build_messages() {
	echo "Building unis_msgs for ROS 1"
	rm -rf "$work/msgs" "$work/stage"
	local bare=(env -i PATH=/usr/bin:/bin LANG=C.UTF-8 HOME="$work" ROS_VERSION=1)
	if ! {
		"${bare[@]}" cmake -S "$root/rosmsgs" -B "$work/msgs" -DCMAKE_INSTALL_PREFIX=$install_prefix \
			-DPYTHON_EXECUTABLE=/usr/bin/python3 -DCATKIN_ENABLE_TESTING=OFF -DCATKIN_BUILD_BINARY_PACKAGE=ON &&
			"${bare[@]}" make -C "$work/msgs" -j2 install DESTDIR="$work/stage"
	} >"$work/msgs.log" 2>&1; then
		cat "$work/msgs.log" >&2
		return 1
	fi
}

# Links, unlike copies, show an edited launch file or a rebuilt program at once.
link_package() {
	mkdir -p "$prefix/share/unis" "$work/bin"
	ln -s "$root"/{cmd/unis_node/package.xml,launch,urdf,build/unis_node,build/unis_sim} "$prefix/share/unis/"
	ln -sf /usr/bin/python3 "$work/bin/python3"
}

write_environment() {
	{
		printf "unis_ros1='%s'\n" "${work//\'/\'\\\'\'}"
		cat <<-'END'
			export ROS_VERSION=1 ROS_PYTHON_VERSION=3 ROS_DISTRO=Debian
			export ROS_IP="${ROS_IP:-127.0.0.1}" ROS_MASTER_URI="${ROS_MASTER_URI:-http://127.0.0.1:11311}"
			export PATH="$unis_ros1/bin:$PATH"
			export CMAKE_PROGRAM_PATH=/usr/bin # catkin writes its Python's path into #! lines, where a blank would split it.
			export CMAKE_PREFIX_PATH="$unis_ros1/stage/opt/unis"
			export ROS_PACKAGE_PATH="$CMAKE_PREFIX_PATH/share:/usr/share"
			export PYTHONPATH="$CMAKE_PREFIX_PATH/lib/python3/dist-packages"
			unset unis_ros1
		END
	} >"$root/build/ros1.env"
}

mkdir -p "$work"
# A workspace that holds this checkout must not find the packages under build/.
touch "$root"/build/{CATKIN,COLCON}_IGNORE
install_packages
build_messages
link_package
write_environment

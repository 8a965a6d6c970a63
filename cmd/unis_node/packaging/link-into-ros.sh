#!/bin/sh
# The .deb's postinst and prerm. It links unis and unis_msgs into each ROS 1 on the machine,
# so that nothing more has to be sourced. It touches no file that it did not make.
set -eu

root=${DPKG_ROOT:-}
unis=$root/opt/unis

add() {
	if [ -e "$2" ] || [ -L "$2" ]; then
		[ "$(readlink "$2")" = "$1" ] || echo "unis: $2 exists already, and was left as it is" >&2
	else
		mkdir -p "${2%/*}"
		ln -s "$1" "$2"
	fi
}

remove() {
	[ "$(readlink "$2")" != "$1" ] || rm "$2"
}

# each_link ACTION runs ACTION TARGET LINK. A ROS 1 is recognised by its rospy; Debian's own is in /usr.
each_link() {
	found=
	for rospy in "$root"/opt/ros/*/lib/python*/dist-packages/rospy "$root"/usr/lib/python*/dist-packages/rospy; do
		[ -d "$rospy" ] || continue
		found=yes
		for part in share/unis share/unis_msgs include/unis_msgs; do
			"$1" "$unis/$part" "${rospy%/lib/python*}/$part"
		done
		"$1" "$unis/lib/python3/dist-packages/unis_msgs" "${rospy%/*}/unis_msgs"
	done
}

case $1 in
configure | abort-upgrade | abort-remove)
	each_link add
	[ -n "$found" ] || echo "unis: no ROS 1 was found. Source /opt/unis/setup.bash after your ROS's own." >&2
	;;
remove | upgrade)
	# The unit is optional, and is neither enabled nor restarted here.
	if [ "$1" = remove ] && [ -z "$root" ] && [ -d /run/systemd/system ]; then
		systemctl disable --now unis.service || true
	fi
	each_link remove
	find "$unis/lib/python3" \( -name '*.pyc' -o -name __pycache__ \) -delete
	;;
esac

#!/usr/bin/env bash
# Usage: dist.sh ARCH VERSION
# Writes a tarball and a .deb to build/dist. Both hold the same tree, which is laid out as a
# ROS prefix and needs no more of the robot than its ROS 1.
set -euo pipefail
cd "$(dirname "$0")/../../.."
umask 022

arch=$1 version=$2
here=cmd/unis_node/packaging
messages=build/ros1/stage/opt/unis
root=build/packaging/$arch
prefix=$root/opt/unis
programs=(./cmd/unis ./cmd/unis_node ./cmd/unis_sim)
export CGO_ENABLED=0 GOOS=linux GOARCH=$arch

add_package() {
	go build -trimpath -ldflags "-s -w" -o "$prefix/bin/" "${programs[@]}"
	install -Dm644 -t "$prefix/share/unis" cmd/unis_node/package.xml
	install -Dm644 -t "$prefix/share/unis/launch" launch/{*.launch,*.yaml,ros1.rviz}
	install -Dm644 -t "$prefix/share/unis/urdf" urdf/*.urdf
	tar --exclude=__pycache__ -cf - examples | tar -C "$prefix/share/unis" --no-same-owner --no-same-permissions -xf -
	# roslaunch looks for a package's programs inside it.
	ln -s ../../bin/{unis_node,unis_sim} "$prefix/share/unis/"
	install -Dm644 -t "$prefix" "$here/setup.bash"
	install -Dm644 -t "$prefix/lib/systemd/system" "$here/unis.service"
}

# The generated headers and Python hold no machine code, and the Python runs on 2 and 3.
add_messages() {
	tar -C "$messages" --exclude=__pycache__ -cf - {share,include,lib/python3/dist-packages}/unis_msgs |
		tar -C "$prefix" --no-same-permissions -xf -
}

# The programs are static, so they carry the licences of the modules in them.
add_documents() {
	local documents=$prefix/share/doc/unis module folder
	"$here/manual.sh" "$documents"
	{
		echo "Go $(go env GOROOT)"
		go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' "${programs[@]}" | sort -u
	} |
		while read -r module folder; do
			printf '\n==== %s\n\n' "$module"
			find "$folder" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -name 'NOTICE*' \) -exec cat {} +
		done >"$documents/THIRD_PARTY_LICENSES"
}

pack_tarball() {
	tar -C "$root/opt" --owner=0 --group=0 --sort=name -czf "build/dist/unis-$version-linux-$arch.tar.gz" unis
}

# Ubuntu 18.04's dpkg cannot read zstd, which newer ones choose by default.
pack_deb() {
	install -Dm644 -t "$root/lib/systemd/system" "$here/unis.service"
	mkdir -p "$root/usr/bin" "$root/DEBIAN"
	ln -s /opt/unis/bin/unis "$root/usr/bin/"
	install -m755 "$here/link-into-ros.sh" "$root/DEBIAN/postinst"
	install -m755 "$here/link-into-ros.sh" "$root/DEBIAN/prerm"
	sed -e "s/@VERSION@/$version/; s/@ARCH@/$arch/; s/@SIZE@/$(du -sk "$root" | cut -f1)/" "$here/control" >"$root/DEBIAN/control"
	dpkg-deb --root-owner-group -Zgzip -z6 --build "$root" "build/dist/unis_${version}_$arch.deb"
}

rm -rf "$root"
mkdir -p "$prefix" build/dist
add_package
add_messages
add_documents
pack_tarball
pack_deb

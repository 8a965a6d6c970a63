DIST_TARGETS := dist-arm64 dist-amd64

.PHONY: dist $(DIST_TARGETS) test-packages

dist: $(DIST_TARGETS) ## Build static ROS 1 tarballs and .deb files for arm64 and amd64 in build/dist

$(DIST_TARGETS): dist-%: build/ros1.env
	cmd/unis_node/packaging/dist.sh $* $(VERSION) '$(GO_LDFLAGS)'

# The arm64 tarball's node runs under qemu among the ROS 1 tests.
test-ros1: dist-arm64

test-packages: dist-amd64 build/ros2.env ## Run the node from the .deb, the tarball, and catkin and colcon builds of HEAD
	. build/ros1.env && python3 -m pytest -p no:cacheprovider test/packaging/test_ros1_packages.py
	. build/ros2.env && python3 -m pytest -p no:cacheprovider test/packaging/test_ros2_package.py

TEST_TARGETS += test-packages

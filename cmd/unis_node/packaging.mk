DIST_TARGETS := dist-arm64 dist-amd64

.PHONY: dist $(DIST_TARGETS) test-packages test-colcon

dist: $(DIST_TARGETS) ## Build static ROS 1 tarballs and .deb files for arm64 and amd64 in build/dist

$(DIST_TARGETS): dist-%: build/ros1.env
	cmd/unis_node/packaging/dist.sh $* $(VERSION)

test-packages: dist-amd64 ## Run the node from the .deb, the tarball and a catkin build of HEAD
	. build/ros1.env && python3 -m pytest -p no:cacheprovider test/packaging/test_{ros1_packages,prerequisites}.py

# This builds unis_msgs for ROS 2 once more, which is too slow for every make test.
test-colcon: build/ros2.env ## Run the node from a colcon build of HEAD
	. build/ros2.env && python3 -m pytest -p no:cacheprovider test/packaging/test_ros2_package.py

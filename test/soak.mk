# The least time that each ROS version is soaked for. Every fault happens at least once.
SOAK_MINUTES ?= 20

.PHONY: soak soak-ros1 soak-ros2

soak: build/unis_node build/ros1.env ## Run the node through faults on both ROS versions for SOAK_MINUTES (20), then drive 5 km
	@$(MAKE) -j2 --assume-old=build/unis_node --assume-old=build/ros1.env soak-ros2 soak-ros1
	@$(MAKE) soak-drive

soak-ros1: build/ros1.env
soak-ros1 soak-ros2: soak-%: build/unis_node
	. build/$*.env && cd test && OPENBLAS_NUM_THREADS=1 python3 -m soak $(SOAK_MINUTES)

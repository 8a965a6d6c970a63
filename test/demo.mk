# DATA reaches the script unexpanded and through the environment, so that neither make nor
# the shell reads anything in the folder's name.
unexport DATA

# ROS 1 uses the static commands, which build where no ROS 2 can be installed.
DEMO_NEEDS_1 := build/ros1.env static
DEMO_NEEDS_2 := build/unis_node build/unis_sim
DEMO_BUILD := $(if $(filter 1,$(ROS)),build/static,build)

.PHONY: demo
demo: export UNIS_DEMO_DATA := $(value DATA)
demo: $(DEMO_NEEDS_$(ROS)) ## Map a simulated R550's room and query it; DATA=folder plays scans, ROS=1 uses ROS 1
	$(if $(DEMO_NEEDS_$(ROS)),,$(error ROS must be 1 or 2))
	@. build/ros$(ROS).env && UNIS_BUILD=$(DEMO_BUILD) exec python3 -u test/demo.py $${UNIS_DEMO_DATA:+-- "$$UNIS_DEMO_DATA"}

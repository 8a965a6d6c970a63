# DATA reaches the script unexpanded and through the environment, so that neither make nor
# the shell reads anything in the folder's name.
unexport DATA

.PHONY: demo
demo: export UNIS_DEMO_DATA := $(value DATA)
demo: build/ros$(ROS).env build/unis_node build/unis_sim ## Map a simulated R550's room and query it; DATA=folder plays scans, ROS=1 uses ROS 1
	@. build/ros$(ROS).env && exec python3 -u test/demo.py $${UNIS_DEMO_DATA:+-- "$$UNIS_DEMO_DATA"}

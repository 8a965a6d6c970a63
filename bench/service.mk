# Rounds of 200 requests that each server gets.
SERVICE_ROUNDS ?= 25

.PHONY: bench-service bench-camera

bench-service: build/unis_node build/unis_sim ## Time a kNN round trip against an rclpy server on SciPy
	$(IN_ROS2) PYTHONPATH="test:$$PYTHONPATH" python3 bench/service/round_trip.py \
		--rounds $(SERVICE_ROUNDS) --output build/bench-service.json

bench-camera: build/unis_node ## Measure what a real depth camera costs the whole process
	$(IN_ROS2) FASTRTPS_DEFAULT_PROFILES_FILE=launch/fastdds.xml PYTHONPATH="test:$$PYTHONPATH" \
		python3 bench/service/camera_cost.py $(BENCH_FLAGS)

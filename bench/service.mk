# Rounds of 200 requests that each server gets.
SERVICE_ROUNDS ?= 25

.PHONY: bench-service

bench-service: build/unis_node build/unis_sim ## Time a kNN round trip against an rclpy server on SciPy
	$(IN_ROS2) PYTHONPATH="test:$$PYTHONPATH" python3 bench/service/round_trip.py \
		--rounds $(SERVICE_ROUNDS) --output build/bench-service.json

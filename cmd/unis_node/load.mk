LOAD_SECONDS ?= 20
SOAK_METRES ?= 5000

.PHONY: bench-load soak-drive

bench-load: ## Feed the node a lidar and a camera at full rate, and time requests meanwhile
	go test ./cmd/unis_node -run '^$$' -bench Load -benchtime $(LOAD_SECONDS)x

soak-drive: ## Check that memory and query time level off over a long simulated drive
	go test ./cmd/unis_node -run LongDrive -count 1 -v -timeout 2h -metres $(SOAK_METRES)

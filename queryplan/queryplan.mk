# How long `make model` times searches for.
MODEL_BUDGET ?= 110s

.PHONY: model

model: ## Retrain the embedded selector on simulated maps, for MODEL_BUDGET (110s)
	go run -trimpath ./queryplan/internal/retrain -budget $(MODEL_BUDGET) -o queryplan/default.model

# Targets that belong to one folder live in a .mk file there. `make help` lists them all.

SHELL := bash
.SHELLFLAGS := -e -o pipefail -c
.DEFAULT_GOAL := build
MAKEFLAGS += --no-print-directory

# The ROS version that the demo uses.
ROS ?= 2
# jazzy or kilted picks that release's wheels. Empty takes the shell's ROS 2, or else Jazzy's wheels.
ROS2_DISTRO ?=

VERSION := $(shell sed -n 's|.*<version>\(.*\)</version>.*|\1|p' rosmsgs/package.xml)
GO_NEEDED := $(shell sed -n 's/^go //p' go.mod)
GO_BUILD = go build -trimpath
IN_ROS2 := . build/ros2.env &&

.PHONY: build static check-go clean help FORCE

build: build/unis_node build/unis_sim build/unis ## Build the three commands and build/ros2.env

# The script and go build each know best what is out of date, so they always run.
build/ros2.env: FORCE | check-go
	@.ci/ros2-env.sh $(ROS2_DISTRO)

build/unis_node build/unis_sim: build/%: build/ros2.env FORCE
	$(IN_ROS2) $(GO_BUILD) -tags ros2 -o $@ ./cmd/$*

build/unis: FORCE | check-go
	CGO_ENABLED=0 $(GO_BUILD) -o $@ ./cmd/unis

static: check-go ## Build the three commands without cgo, and so without ROS 2, in build/static
	CGO_ENABLED=0 $(GO_BUILD) -o build/static/ ./cmd/unis ./cmd/unis_node ./cmd/unis_sim

# This comes before anything is installed. Since 1.21, Go may fetch the release in go.mod and answer for that.
check-go:
	@found=$$(go env GOVERSION 2>/dev/null) || true; printf '%s\n' go$(GO_NEEDED) "$$found" | sort -CV || { \
		echo "UnIS needs Go $(GO_NEEDED) or later, and PATH has $${found:-none}: install it from https://go.dev/dl." >&2; exit 1; }

clean: ## Remove all that was built or installed in the checkout
	rm -rf build

help: ## List the targets
	@sed -nE 's/^([^ :#]+):.*## (.*)/\1\t\2/p' $(MAKEFILE_LIST) | sort | awk -F'\t' '{printf "  %-16s %s\n", $$1, $$2}'

include .ci/checks.mk $(filter-out build/%,$(wildcard */*.mk cmd/*/*.mk))

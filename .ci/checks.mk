# Linters and tests. The tools are installed under build/tools, apart from Debian's packages.

GOLANGCI_LINT := build/tools/golangci-lint-v2.15.0/golangci-lint
GOTESTSUM := build/tools/gotestsum-v1.13.0/gotestsum
LINTERS := build/tools/python/bin
LIBRARY := ./spatial/... ./learnedsplit/... ./rebalance/... ./queryplan/... ./internal/bulk ./internal/pool ./internal/cloud
# gotestsum lists every skipped test with its reason. Vetting is left to lint-go, and the time limit
# allows for tests that run at the lowest priority.
GO_TEST := $(GOTESTSUM) --format pkgname --format-hide-empty-pkg -- -trimpath -vet=off -timeout 30m
# A tool takes longer to compile than it will ever run, so it gets no inlining and no debug data.
# The standard library keeps its usual flags, and so comes from the cache that `make static` fills.
GO_INSTALL = GOBIN="$(CURDIR)/$(@D)" CGO_ENABLED=0 go install -trimpath -gcflags='all=-l -dwarf=false' -gcflags=std= -ldflags=-s
GO_LINT := GOFLAGS=-trimpath GOGC=300 GOMEMLIMIT=2GiB $(GOLANGCI_LINT) run
SOURCES = find . \( -name build -o -name .git \) -prune -o -type f
# Frees a sub-make from its parent's limit on jobs, which it would otherwise warn about.
OWN_JOBS = MAKEFLAGS="$$(sed -E 's/ (-j[0-9]*|--jobserver-[^ ]*)//g' <<<"$$MAKEFLAGS")"
# The tests against real ROS mostly wait, so several files run at once, each on a graph of its own.
PYTEST_JOBS ?= 2
# How long `make fuzz` runs each target.
FUZZTIME ?= 30s

.PHONY: test test-debian test-running test-compiling test-background
.PHONY: lint lint-go lint-python lint-scripts lint-imports
.PHONY: test-go test-race test-purego test-arm64 test-cross test-ros1 test-ros2 fuzz qemu arm64-tools

# Where sudo may ask for a password, it does so before other jobs can bury the question.
test: check-go ## Install what is missing, lint, and run every test
	@((EUID == 0)) || $(MAKE) test-debian
	@$(MAKE) -j2 test-running test-background
	@echo "All checks passed."

# One run of apt is quicker than one for each target that needs something.
test-debian:
	@.ci/apt-install.sh $$(sed '/^#/d' .ci/requirements/debian-*.txt)

# The first stage overlaps installing with compiling. The tests against real ROS come after it,
# so that the compilers do not starve their nodes.
test-running:
	@$(OWN_JOBS) $(MAKE) -j3 --output-sync=target build/ros2.env test-debian test-compiling
	@$(OWN_JOBS) $(MAKE) -j3 --output-sync=target test-ros2 test-ros1 test-packages

# These take turns, because two go commands at once would both compile the packages that they share.
test-compiling:
	@$(OWN_JOBS) $(MAKE) static $(GOTESTSUM) build test-debian test-go test-race

# Downloads and the tests against real ROS mostly wait. The checks that have no deadlines take the time that they leave.
test-background:
	@$(OWN_JOBS) nice -n 19 $(MAKE) lint-scripts lint-imports lint test-purego test-arm64 test-cross

lint: lint-go lint-python lint-scripts lint-imports ## Run every linter

# The later runs see the files that the first ones' tags and platform leave out.
lint-go: $(GOLANGCI_LINT) build/ros2.env
	$(IN_ROS2) go vet -trimpath -tags ros2 ./...
	$(IN_ROS2) $(GO_LINT) --build-tags ros2
	$(IN_ROS2) $(GO_LINT) ./internal/ros2/...
	CGO_ENABLED=0 go vet -trimpath -tags purego ./spatial/internal/kernel
	CGO_ENABLED=0 GOARCH=arm64 go vet -trimpath $(LIBRARY)

# mypy reads .ci apart, or it would take .ci/tf2_msgs for the Python package.
lint-python: $(LINTERS)/ruff build/ros2.env
	$(LINTERS)/ruff check .
	$(LINTERS)/ruff format --check .
	$(IN_ROS2) $(LINTERS)/mypy --python-executable "$$(command -v python3)"
	$(LINTERS)/mypy .ci/check_imports.py

lint-scripts: $(LINTERS)/ruff
	$(SOURCES) \( -name '*.sh' -o -path ./.ci/run \) -exec $(LINTERS)/shellcheck {} +
	$(SOURCES) -name '*Dockerfile' -exec $(LINTERS)/hadolint {} +

lint-imports:
	python3 .ci/test_check_imports.py
	python3 .ci/check_imports.py .

test-go: $(GOTESTSUM) build/ros2.env ## Run the Go tests
	$(IN_ROS2) $(GO_TEST) -tags ros2 ./...

# Every package is compiled anew for this, so it pays to leave out the debug data.
test-race: $(GOTESTSUM) build/ros2.env
	$(IN_ROS2) $(GO_TEST) -tags ros2 -race -gcflags=all=-dwarf=false -short ./...

test-purego: $(GOTESTSUM)
	CGO_ENABLED=0 $(GO_TEST) -tags purego -short $(LIBRARY)

test-arm64: $(GOTESTSUM) arm64-tools
	CGO_ENABLED=0 GOARCH=arm64 $(GO_TEST) -exec 'qemu-aarch64 -cpu cortex-a57' -short $(LIBRARY)

# rcl is loaded at run time, so its headers are all that a cross compiler needs.
test-cross: build/ros2.env arm64-tools
	$(IN_ROS2) CGO_ENABLED=1 GOARCH=arm64 CC=aarch64-linux-gnu-gcc $(GO_BUILD) -tags ros2 -o build/arm64/unis_node ./cmd/unis_node

test-ros2: build static ## Run the tests against real ROS 2
test-ros1: build build/ros1.env dist-arm64 qemu ## Run the tests against real ROS 1
test-ros1 test-ros2: test-%:
	. build/$*.env && python3 -m pytest -o cache_dir=build/cache/pytest-$* -n $(PYTEST_JOBS) --dist loadfile test $(PYTEST_FLAGS)

fuzz: build/ros2.env ## Run every fuzz target for FUZZTIME (30s)
	@$(IN_ROS2) $(SOURCES) -name '*_test.go' -exec grep -HoE '^func Fuzz\w+' {} + | sort | while IFS=': ' read -r file _ target; do \
		echo "$$target in $${file%/*}"; \
		go test -tags ros2 -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s "$${file%/*}" </dev/null; \
	done

qemu:
	@command -v qemu-aarch64 >/dev/null || .ci/apt-install.sh qemu-user

arm64-tools: qemu
	@echo '#include <stdlib.h>' | aarch64-linux-gnu-gcc -E - &>/dev/null || .ci/apt-install.sh gcc-aarch64-linux-gnu libc6-dev-arm64-cross

$(GOLANGCI_LINT): | check-go
	$(GO_INSTALL) github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

$(GOTESTSUM): | check-go
	$(GO_INSTALL) gotest.tools/gotestsum@v1.13.0

$(LINTERS)/ruff: .ci/requirements/lint.txt
	.ci/venv.sh build/tools/python
	$(LINTERS)/python3 -m pip install --quiet --no-compile --disable-pip-version-check -r $<
	@touch $@

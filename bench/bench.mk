# make bench CASES=scan-knn1,build SETS=drive runs only those, and keeps the other rows of
# build/bench.json. Both lists are as in build/unis_bench peers --help.
CASES ?=
SETS ?=
# More flags for the benchmark command, such as BENCH_FLAGS='--rounds 3' or --write-docs.
BENCH_FLAGS ?=

BENCH_CHOICE = $(if $(CASES),--cases $(CASES)) $(if $(SETS),--sets $(SETS)) $(if $(CASES)$(SETS),--keep)
BENCH_PEERS := build/bench/octomap build/bench/nanoflann build/bench/cargo/release/kiddo-driver build/bench/venv/installed

.PHONY: bench bench-map bench-more bench-tools paper

bench: bench-tools ## Time UnIS beside its peers, and write build/bench.json; CASES= and SETS= choose
	$(if $(CASES),$(if $(findstring service,$(CASES)),@$(MAKE) bench-service),@$(MAKE) bench-service)
	build/unis_bench peers $(BENCH_CHOICE) $(BENCH_FLAGS)

bench-map: build/bench/octomap ## Score the map beside OctoMap's on robots' recordings, and draw both
	CGO_ENABLED=0 $(GO_BUILD) -o build/mapscore ./bench/mapscore
	build/mapscore --octomap $(BENCH_FLAGS)

bench-more: bench-tools ## Measure other data, growth, a sliding window, cores and the limit
	build/unis_bench more $(BENCH_FLAGS)

paper: build/unis_bench ## Repeat the paper's experiments, and draw their plots
	build/unis_bench paper $(BENCH_FLAGS)

bench-tools: build/unis_bench $(BENCH_PEERS) ## Build build/unis_bench and the peers' drivers

build/unis_bench: FORCE
	CGO_ENABLED=0 $(GO_BUILD) -o $@ ./bench

# conda-forge has a newer nanoflann than Debian. NANOFLANN may name another folder with its header.
NANOFLANN ?= build/bench/conda/include

build/bench/conda/include/nanoflann.hpp:
	@command -v micromamba >/dev/null || { echo "Install micromamba, or set NANOFLANN to a folder with nanoflann.hpp 1.5.1 or later." >&2; exit 1; }
	micromamba create --quiet --yes --no-deps --prefix $(abspath build/bench/conda) --channel conda-forge 'nanoflann>=1.6.1'

build/bench/nanoflann: bench/peers/nanoflann.cpp $(NANOFLANN)/nanoflann.hpp
	@.ci/apt-install.sh g++
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -O3 -march=native -DNDEBUG -I$(NANOFLANN) -o $@ $<

build/bench/octomap: bench/peers/octomap.cpp
	@.ci/apt-install.sh g++ liboctomap-dev
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -O3 -march=native -DNDEBUG -o $@ $< -loctomap -loctomath

build/bench/cargo/release/kiddo-driver: bench/peers/kiddo/Cargo.toml bench/peers/kiddo/src/main.rs
	@command -v cargo >/dev/null || { echo "kiddo needs Rust 1.89 or later: install it with rustup." >&2; exit 1; }
	RUSTFLAGS='-C target-cpu=native' cargo build --release --manifest-path $< --target-dir build/bench/cargo
	@touch $@

build/bench/venv/installed: bench/peers/requirements.txt
	.ci/venv.sh $(@D)
	@test -e "$$($(@D)/bin/python -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h" || .ci/apt-install.sh python3-dev
	USE_OMP=0 CFLAGS='-O3 -march=native' $(@D)/bin/python -m pip install --quiet --no-cache-dir --disable-pip-version-check -r $<
	@touch $@

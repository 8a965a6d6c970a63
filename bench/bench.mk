# Flags for the benchmark command, such as BENCH_FLAGS='--cases knn5 --rounds 3' or --write-docs.
BENCH_FLAGS ?=

BENCH_PEERS := build/bench/octomap build/bench/nanoflann build/bench/cargo/release/kiddo-driver build/bench/venv/installed

.PHONY: bench bench-map bench-more bench-tools paper

bench: bench-tools ## Time UnIS beside its peers, and write build/bench.json
	@$(MAKE) bench-service
	build/unis_bench peers --service build/bench-service.json $(BENCH_FLAGS)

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

build/bench/nanoflann: bench/peers/nanoflann.cpp
	@.ci/apt-install.sh g++ libnanoflann-dev
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -O3 -march=native -DNDEBUG -o $@ $<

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

.PHONY: neon-estimate

neon-estimate: arm64-tools ## Estimate the NEON kernels' cycles on a Cortex-A57, beside their Go twins'
	@command -v llvm-mca >/dev/null || .ci/apt-install.sh llvm
	CGO_ENABLED=0 GOARCH=arm64 go test -c -o build/arm64/kernel.test ./spatial/internal/kernel
	python3 spatial/internal/kernel/neon/estimate.py build/arm64/kernel.test

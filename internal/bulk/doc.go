// Package bulk does the float32 arithmetic that every point of a scan goes through: moving it
// into another frame, filtering it, and finding its direction.
//
// Each loop exists three times: in plain Go (plain.go, which is also its specification), in
// AVX2 and in NEON. None fuses a product with a sum, so all agree to the last bit. The build
// tag purego leaves only the first.
package bulk

//go:generate go run ../../spatial/internal/kernel/neon kernels.tmpl neon_arm64.s

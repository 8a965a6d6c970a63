// Package kernel holds the tree's inner loops and the memory layouts that they read.
//
// Each kernel exists three times: in plain Go (plain.go, which is also its
// specification), in AVX2 and in NEON. AVX2 is chosen at run time; the build tag purego
// leaves only the Go versions. One test holds the assembly to its plain twin.
//
// Distances are squared, and travel as the bits of a float32: non-negative floats order
// as integers do. Every version adds the squares axis by axis without fusing, so all
// agree to the last bit, and a box is never farther than a point inside it.
package kernel

//go:generate go run ./neon neon/kernels.tmpl neon_arm64.s

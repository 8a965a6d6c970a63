// Package pool thins a depth image before any other work is spent on it.
//
// It cuts the image into tiles of up to 8 x 8 pixels and keeps the nearest pixel of each.
// A tile is halved until it shows one small patch of one surface, so tiles are finer far
// away, along edges, and on a floor seen at a flat angle. A pixel is dropped only for a nearer
// one close beside it, so a pole one pixel wide is kept, and so is the wall round it.
//
// The loops that touch every pixel exist three times: in plain Go (plain.go, which is also
// their specification), in AVX2 and in NEON. The build tag purego leaves only the first.
package pool

//go:generate go run ../../spatial/internal/kernel/neon kernels.tmpl neon_arm64.s

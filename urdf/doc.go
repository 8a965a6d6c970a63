// Package urdf holds a model of each small Wheeltec R550 chassis, so that the
// simulator takes its body and mounts from the very files that rviz shows.
//
// The models are generated from the figures in internal/generate.
package urdf

import "embed"

//go:generate go run ./internal/generate

// Files holds one model for each of the vendor's car modes, such as "mini_mec.urdf".
//
//go:embed *.urdf
var Files embed.FS

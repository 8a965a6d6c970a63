// Package urdf draws up a model of each small Wheeltec R550 chassis from the vendor's figures.
//
// The files in the top-level folder urdf are generated from it, and a test keeps them
// equal, so the simulator takes its body and mounts from the very text that rviz shows.
package urdf

//go:generate go run ./generate ../../../urdf

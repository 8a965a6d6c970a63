// Package voxel keeps the books of a live map: which voxels hold a point, and in
// what order they were last seen.
//
// Seeing a voxel, adding one and removing the one seen longest ago each take constant
// time. A point costs 32 bytes, and 7 to 15 more in the table that finds it by its
// voxel. None of that storage holds a pointer for the garbage collector to follow.
//
// Nothing here is safe for concurrent use.
package voxel

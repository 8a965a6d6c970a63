// Package livemap is the robot's map: the points that its sensors have measured, kept up
// to date as the world changes, and its GPS track.
//
// [Map.Insert] is a scan's whole journey. It clears what the scan sees through, marks what
// the scan hit, forgets what is too old, too far or too much, and publishes the result as
// a [Snapshot]. Requests search a snapshot, so they never wait, and each sees every scan
// either whole or not at all.
//
// The points are in a tree from package spatial, as float32 offsets from a float64 origin.
// Package voxel keeps their ages, rangeimage judges what a scan sees through, track holds
// the fixes, mapfile is the saved format, and navigate answers a planner's questions.
package livemap

// Package livemap is the robot's map: the points that its sensors have measured, kept up
// to date as the world changes, the space that they have seen empty, and its GPS track.
//
// A scan's journey has two steps. [Source.Prepare] needs no map: it drops the robot's own
// body, tells floor from obstacles, and sorts the beams by direction. [Map.Integrate] then
// counts a miss for the points that the beams pass and a hit for the voxels where they end,
// forgets what is too old, too far or too much, and publishes the result as a [Snapshot].
// Requests search a snapshot, so they never wait, and each sees every scan either whole or
// not at all.
//
// The points are in a tree from package spatial, as float32 offsets from a float64 origin.
// Of the packages below this one, evidence is the sensor model, rangeimage finds the beams
// that pass a point, floor follows the ground, voxel keeps each point's record, freespace
// the empty space and track the fixes. Package mapfile is the saved format, prior reads
// other programs' maps, and navigate answers a planner's questions.
package livemap

// Package navigate answers a navigation stack's questions from one snapshot of the map:
// whether the robot fits along a path, where that path leaves the space that was seen
// empty, which obstacles surround the robot, and how it all looks from above.
//
// Every question is about a band of heights. The floor is no obstacle unless that band
// reaches down to it. Positions are in the map's frame unless a comment says otherwise.
package navigate

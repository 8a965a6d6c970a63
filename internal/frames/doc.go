// Package frames knows where things are and what time it is.
//
// A [Tracker] holds TF and the node's clock. It works out which frame the map should be in
// and which is the robot's, and [Tracker.Locate] gives a sensor message all that it needs
// from them in one [Pose].
//
// It changes nothing in the map. A pose only proposes a map frame, and the mapper says which one
// it took with [Tracker.Adopt]. Likewise the tracker only notices a [Leap] of the odometry, and
// the mapper judges whether that was a reset.
package frames

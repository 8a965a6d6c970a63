// Package mapper is the only writer of the node's map, and knows no ROS.
//
// Every change goes through a [Mapper], one at a time: an observation, a fix, a reset, a
// load, the passing of time. Each ends by publishing one state that holds the points, the
// robot's pose and each source's last observation. A reader takes that state as a
// [Snapshot] without waiting, so it can never pair one map with another's freshness.
package mapper

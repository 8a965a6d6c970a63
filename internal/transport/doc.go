// Package transport is the one interface behind which ROS 1 and ROS 2 hide.
//
// Messages are pointers to goroslib-style structs on both versions. Names may be
// relative ("scan"), absolute ("/tf") or private ("~/knn"); the connection resolves
// and remaps them.
package transport

// Package rosmsgs holds the messages and services of the ROS package unis_msgs as Go structs.
//
// The files under msg and srv are the one definition for ROS 1, ROS 2 and Go. They are
// released, so none may change: a changed field breaks every client that is already built.
// As in goroslib, the service Knn has the request KnnReq and the reply KnnRes.
package rosmsgs

//go:generate go run ./internal/gen

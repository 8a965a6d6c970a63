// Package service answers the node's ROS services.
//
// Each service has a handler, which checks the request and then takes the steps of read: find
// the request's transform, wait for its turn if it is heavy, take one snapshot and answer. All
// of that runs on the transport's goroutine, and never waits for the map's writer.
//
// Heavy requests of one kind run one at a time, which leaves cores for the light ones and for
// the sensors.
package service

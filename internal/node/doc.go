// Package node wires the UnIS node together, once for ROS 1 and ROS 2. It holds no state of its own.
//
// A cloud goes from the transport through sensor to mapper. A request goes from the transport to
// service, which reads one of mapper's snapshots, as publish does. docs/tour.md has the picture.
//
// The tests here run the whole node on memconn, a ROS graph in memory.
package node

// Package ros1 is the ROS 1 transport, in pure Go.
//
// It takes messages, checksums, the wire format and the slave API's server from goroslib,
// but not goroslib's Node. That runs a service's calls one at a time, lets a busy service
// stall all the others, hides why a subscription fails, and registers only once. Here
// every socket has a goroutine of its own, and a restarted master is told everything again
// while the open sockets carry on.
//
// Two limits of goroslib's decoder remain. An incoming message or request may hold at most
// 16 MiB; a larger one is skipped and reported. The seconds of a stamp are signed, so
// stamps end in January 2038. UDPROS is not offered.
package ros1

// Package ros1 is the ROS 1 transport, in pure Go.
//
// It takes message types, checksums and connection headers from goroslib, but not its Node.
// That runs a service's calls one at a time, lets a busy service stall all the others,
// hides why a subscription fails, and registers only once. Here every socket has a
// goroutine of its own, and a restarted master is told everything again while the open
// sockets carry on. Nor does it use goroslib's codec, which stops at 16 MiB and in 2038.
//
// A message or request that is over its limit, or malformed, is skipped and reported, and
// its connection stays open. UDPROS is not offered.
package ros1

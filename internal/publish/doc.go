// Package publish sends the node's topics, markers and diagnostics.
//
// Each topic has a goroutine of its own, which builds every message from one snapshot of the
// map. So a slow listener or a large message holds up neither the sensors nor a request.
package publish

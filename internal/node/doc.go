// Package node is what the UnIS node does, once for ROS 1 and ROS 2.
//
// A cloud goes from its subscriber into a bounded queue, waits there for its transform,
// and then takes the steps of mapCloud. Each input has a goroutine for this, so sensors
// decode side by side and take turns only to write the map.
//
// A request is checked by its handler, such as knn, and then takes the steps of read, all
// on the transport's goroutine. It reads a snapshot, so it never waits for the writer.
// Heavy requests of one kind pass a gate one at a time, which leaves cores for the light
// ones and for the sensors.
//
// Each published topic has a goroutine of its own, and reads snapshots too.
//
// The files, by job:
//
//   - Start and shared state: node, settings, clock, throttle, stats, convert.
//   - Input: input, tally, transforms, frames, clouds, fixes, freshness, mapper.
//   - Requests: services, gate, validate, view, and a file for each kind of service.
//   - Output: output, topics, click, diagnostics, checkup.
package node

// Package sensor takes ROS messages from their topics to the mapper.
//
// A [Source] is one topic. Its subscriber only queues each message. The source's own
// goroutine takes the next one once TF can place it, and sends it down the [Pipeline], which
// decodes, filters and prepares it outside any lock. So sensors work side by side, and take
// turns only to write the map.
package sensor

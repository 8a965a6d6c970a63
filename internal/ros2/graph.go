//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import "time"

// graphPause gathers the many changes that a starting node makes into a few.
const graphPause = 5 * time.Millisecond

// graphWatcher has every subscription survey its publishers when the ROS graph changes.
type graphWatcher struct {
	conn   *conn
	handle *C.unis_graph
}

func (c *conn) watchGraph() error {
	return c.open(func() error {
		var handle *C.unis_graph
		if err := failure(C.unis_graph_open(c.node, &handle)); err != nil {
			return err
		}
		g := &graphWatcher{c, handle}
		c.endpoints = append(c.endpoints, g)
		c.threads.Go(g.run)
		return nil
	})
}

func (g *graphWatcher) run() {
	for !g.conn.closing.Load() {
		if err := failure(C.unis_graph_wait(g.handle)); err != nil {
			g.conn.log.Warn().Msgf("new publishers will be noticed late, as the ROS graph cannot be watched: %v", err)
			return
		}
		// This fails only if the connection is closing.
		_ = g.conn.open(func() error {
			for _, e := range g.conn.endpoints {
				if s, ok := e.(*subscription); ok {
					s.graphChanged.Store(true)
					s.wake()
				}
			}
			return nil
		})
		time.Sleep(graphPause)
	}
}

func (g *graphWatcher) wake() { C.unis_graph_interrupt(g.handle) }

func (g *graphWatcher) release() error {
	C.unis_graph_close(g.handle)
	return nil
}

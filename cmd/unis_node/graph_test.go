package main

import (
	"context"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/diagnostic_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"
	"github.com/rs/zerolog"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/node"
	"github.com/unis/unis/internal/node/memconn"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/internal/transport"
	"github.com/unis/unis/rosmsgs"
)

// graph is the node as the command runs it, with the command's tuning of the runtime,
// but on a graph in memory. So the middleware's time and memory are left out.
type graph struct {
	testing.TB
	*memconn.Conn
}

var tuneOnce = sync.OnceFunc(tuneRuntime)

func startNode(tb testing.TB, overrides map[string]any) graph {
	tuneOnce()
	g := graph{tb, memconn.New(overrides)}
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- node.Run(ctx, g.Conn, zerolog.Nop()) }()
	tb.Cleanup(func() {
		cancel()
		if err := <-ended; err != nil {
			tb.Error(err)
		}
	})
	g.nextReport()
	return g
}

func (g graph) waitFor(what string, done func() bool) {
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			g.Fatalf("timed out waiting for %s", what)
		}
	}
}

// nextReport waits for new diagnostics, and returns their numbers by status and key.
func (g graph) nextReport() map[string]map[string]float64 {
	var last any
	_, before := g.Topic("/diagnostics").Last()
	g.waitFor("the diagnostics", func() bool {
		var count int
		last, count = g.Topic("/diagnostics").Last()
		return count > before
	})
	report := map[string]map[string]float64{}
	for _, s := range last.(*diagnostic_msgs.DiagnosticArray).Status {
		report[s.Name] = map[string]float64{}
		for _, v := range s.Values {
			if x, err := strconv.ParseFloat(v.Value, 64); err == nil {
				report[s.Name][v.Key] = x
			}
		}
	}
	return report
}

// send publishes a sensor's pose and then its cloud, which it copies as a transport would.
func (g graph) send(topic string, cloud sensor_msgs.PointCloud2, pose tf.Transform) {
	now := g.Now()
	g.Topic("/tf").Send(&tf2_msgs.TFMessage{Transforms: []geometry_msgs.TransformStamped{{
		Header:       std_msgs.Header{FrameId: "odom", Stamp: now},
		ChildFrameId: topic,
		Transform:    rosgeom.TransformMessage(pose),
	}}})
	cloud.Header = std_msgs.Header{FrameId: topic, Stamp: now}
	cloud.Data = append(transport.NewBytes(len(cloud.Data))[:0], cloud.Data...)
	g.Topic(topic).Send(&cloud)
}

// knn5 calls ~/knn and times the call.
func (g graph) knn5(at r3.Vec) (rosmsgs.Neighbors, time.Duration) {
	request := &rosmsgs.KnnReq{Query: geometry_msgs.PointStamped{Point: rosgeom.Point(at)}, K: 5}
	began := time.Now()
	reply := g.Call("~/knn", request).(*rosmsgs.KnnRes)
	took := time.Since(began)
	if !reply.Success {
		g.Error(reply.Message)
	}
	return reply.Neighbors, took
}

func percentile(times []time.Duration, percent int) time.Duration {
	slices.Sort(times)
	return times[len(times)*percent/100]
}

package service

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/node/memconn"
	"github.com/unis/unis/internal/sensor"
)

// rig is a server alone, for tests of its semaphores. What the services answer is tested on
// the whole node, in package node.
type rig struct {
	*testing.T
	*Server
	conn *memconn.Conn
}

// start serves a map of so many points.
func start(t *testing.T, points int) *rig {
	t.Helper()
	r, log := &rig{T: t, conn: memconn.New(nil)}, monitor.NewLog(zerolog.Nop())
	r.conn.SetNow(time.Unix(1_700_000_000, 0))
	parameters, _, err := config.New(map[string]any{"voxel_size": 0, "map_dir": t.TempDir()})
	r.must(err)
	cfg, tracker := config.NewLive(parameters), frames.New("", r.conn.Now, log)
	live, err := mapper.New(cfg, tracker, log)
	r.must(err)
	r.Server, err = New(cfg, tracker, live, log)
	r.must(err)
	r.must(r.Offer(t.Context(), r.conn))
	r.feed(points)
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// cloud returns a line of points that rises from (1, 0, 0).
func (r *rig) cloud(frame string, points int) *sensor_msgs.PointCloud2 {
	line := make([][3]float32, points)
	for i := range line {
		line[i] = [3]float32{1, float32(i) / 1000, float32(i) / 1000}
	}
	return cloud.Pack(std_msgs.Header{FrameId: frame, Stamp: r.conn.Now()}, line)
}

func (r *rig) feed(points int) {
	r.Helper()
	r.must(sensor.NewPipeline(0, r.config, r.frames, r.mapper).Map(r.cloud("odom", points)))
}

func (r *rig) waitFor(what string, done func() bool) {
	r.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatalf("timed out waiting for %s", what)
		}
	}
}

func (r *rig) expectSuccess(service string, request any) { r.expectRefusal(service, request, "") }

func (r *rig) expectRefusal(service string, request any, mention string) {
	r.Helper()
	reply := reflect.ValueOf(r.conn.Call("~/"+service, request)).Elem()
	if message := reply.FieldByName("Message").String(); reply.FieldByName("Success").Bool() != (mention == "") || !strings.Contains(message, mention) {
		r.Errorf("%s says %q, want %q", service, message, mention)
	}
}

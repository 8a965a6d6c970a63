package sensor

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/node/memconn"
)

// slowMapper takes an observation only when the test receives its stamp.
type slowMapper struct {
	Mapper
	stamps chan time.Time
}

func (slowMapper) Settings() livemap.Settings { return livemap.Defaults() }

func (m slowMapper) Insert(o *mapper.Observation) error {
	m.stamps <- o.Pose.Stamp
	return nil
}

func TestUnderOverloadTheNewestCloudWins(t *testing.T) {
	const sent = 3 * limits.QueuedMessages
	conn, log, slow := memconn.New(nil), monitor.NewLog(zerolog.Nop()), slowMapper{stamps: make(chan time.Time)}
	parameters, _, err := config.New(nil)
	if err != nil {
		t.Fatal(err)
	}
	set, err := Open(conn, config.NewLive(parameters), frames.New("", conn.Now, log), slow, log)
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { set.Run(ctx) })

	for i := range sent {
		conn.Topic("points").Send(cloud.Pack(std_msgs.Header{FrameId: "odom", Stamp: time.Unix(int64(i+1), 0)}, [][3]float32{{1, 0, 0}}))
	}
	mapped := 1
	for (<-slow.stamps).Unix() != sent {
		mapped++
	}
	stop()
	running.Wait()
	if s := set.Sources[0].Statistics(); mapped > 3 || s.Dropped[Overload] != uint64(sent-mapped) {
		t.Errorf("%d clouds were mapped, and the statistics are %+v", mapped, s)
	}
}

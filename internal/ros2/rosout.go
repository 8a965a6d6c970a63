//go:build ros2 && cgo

package ros2

import (
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/transport"
)

// rosoutQueue is how many lines may wait to be published. More are dropped.
const rosoutQueue = 256

// rosoutQoS is the one that rcl gives /rosout, so that a late viewer sees the last ten seconds.
var rosoutQoS = qos{depth: 1000, reliable: true, latched: true, lifespan: 10 * time.Second}

// rosout publishes log lines from a goroutine of its own. A nil one drops them.
type rosout struct {
	logger string
	lines  chan *log // a nil line ends the goroutine
	done   chan struct{}
}

func openRosout(c *conn) (*rosout, error) {
	publisher, err := c.advertise("/rosout", new(log), rosoutQoS)
	if err != nil {
		return nil, err
	}
	r := &rosout{
		logger: strings.ReplaceAll(strings.TrimPrefix(c.name, "/"), "/", "."),
		lines:  make(chan *log, rosoutQueue),
		done:   make(chan struct{}),
	}
	go r.run(publisher)
	return r, nil
}

func (r *rosout) run(publisher transport.Publisher) {
	defer close(r.done)
	for line := <-r.lines; line != nil; line = <-r.lines {
		_ = publisher.Publish(line) // The line is on the terminal already.
	}
}

// flush publishes the lines that wait, and stops.
func (r *rosout) flush() {
	if r != nil {
		r.lines <- nil
		<-r.done
	}
}

func (c *conn) Log(level zerolog.Level, text string) {
	if c.rosout == nil {
		return
	}
	// ROS 2 counts from 10 for debug to 50 for fatal, and zerolog from 0 to 4.
	severity := 10 * (1 + min(max(level, zerolog.DebugLevel), zerolog.FatalLevel))
	select {
	case c.rosout.lines <- &log{Stamp: time.Now(), Level: uint8(severity), Name: c.rosout.logger, Msg: text}:
	default:
	}
}

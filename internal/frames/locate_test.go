package frames

import (
	"testing"
	"time"

	"github.com/rs/zerolog"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/tf"
)

// rig is a tracker whose clock stands still until it is moved.
type rig struct {
	*Tracker
	now time.Time
}

func newRig() *rig {
	r := &rig{now: time.Unix(1_700_000_000, 0)}
	r.Tracker = New("", func() time.Time { return r.now }, monitor.NewLog(zerolog.Nop()))
	return r
}

func (r *rig) advance(d time.Duration) { r.now = r.now.Add(d) }

func (r *rig) move(parent, child string, x, yaw float64) {
	r.Add(tf.Link{Parent: parent, Child: child, Stamp: r.now, Transform: tf.FromRPY(r3.Vec{X: x}, 0, 0, yaw)})
}

func (r *rig) header(frame string) Header {
	return Header{Frame: frame, Stamp: r.now, Received: r.Now()}
}

func (r *rig) wait(h Header) time.Duration {
	_, wait, _ := r.Locate(h, 0, Timeouts{TF: time.Second, Stall: 10 * time.Second})
	return wait
}

func TestAMessageOutwaitsAStallOfTFUnlessItIsFromTheFuture(t *testing.T) {
	r := newRig()
	r.move("odom", "lidar", 0, 0)
	r.advance(100 * time.Millisecond)
	late, early := r.header("lidar"), r.header("lidar")
	early.Stamp = early.Stamp.Add(5 * time.Second)
	if r.wait(late) != 10*time.Second || r.wait(early) != time.Second {
		t.Errorf("they wait for %v and %v", r.wait(late), r.wait(early))
	}
}

func TestAMessageFromBeforeALoopHoldsUpNoLaterOne(t *testing.T) {
	r := newRig()
	r.move("odom", "lidar", 0, 0)
	r.advance(100 * time.Millisecond)
	waiting := r.header("lidar")
	before := r.wait(waiting)
	r.advance(-3 * time.Second)
	r.move("odom", "lidar", 0, 0)
	if after := r.wait(waiting); before == 0 || after != 0 {
		t.Errorf("it may wait for %v before the loop, and for %v after it", before, after)
	}
}

package mapper

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

const (
	// fitSample is the most points of a scan that are compared with the map.
	fitSample = 400
	// A point fits if the map has one within fitDistance, plus fitSlope of its range.
	fitDistance, fitSlope = 0.1, 0.01
)

// judgeLeap decides whether a leap of the odometry was a reset, and does what on_odometry_reset
// asks. Scan is the first since the leap, or nil if there is no map to compare one with.
func (m *Mapper) judgeLeap(leap frames.Leap, scan *livemap.Scan) {
	motion, wasReset := leap.Carries[0], leap.ToZero
	if scan != nil {
		points := m.live.Snapshot()
		motion, wasReset = fitLeap(points, leap, scan)
		points.Release()
	}
	if !wasReset {
		m.frames.SettleLeap(leap, nil)
		return
	}

	policy, outcome := m.config.Get().OnOdometryReset, "the map was carried across"
	switch policy {
	case config.Keep:
		outcome = "the map keeps its coordinates, and so may be wrong"
		m.frames.SettleLeap(leap, nil)
	case config.Restart:
		outcome = "the map restarts empty"
		m.restart()
		fallthrough // The track stays, so it must still move.
	default:
		if err := m.live.Move(motion); err != nil {
			outcome = fmt.Sprintf("the map restarts empty, since it cannot be carried across: %v", err)
			m.restart()
		}
		m.frames.SettleLeap(leap, &motion)
		m.next.resets, m.next.robot = m.next.resets+1, nil
	}
	counts := &m.next.counts
	counts.OdometryResets, counts.LastResetAt = counts.OdometryResets+1, time.Now()
	counts.LastReset = fmt.Sprintf("the odometry was reset, with a jump of %.2f m and %.2f rad: %s (on_odometry_reset is %s)",
		leap.Distance, leap.Angle, outcome, policy)
	m.log.Warn().Msg(counts.LastReset)
}

// fitLeap compares a scan with the map as it is, and as it would be if carried across a leap. It
// returns the best carry, and whether that explains the scan better.
func fitLeap(points *livemap.Snapshot, leap frames.Leap, scan *livemap.Scan) (motion tf.Transform, wasReset bool) {
	kept, carried := fitOf(points, scan, tf.Transform{}), fit{}
	for i, candidate := range leap.Carries {
		if f := fitOf(points, scan, candidate); i == 0 || f.obstacles > carried.obstacles {
			motion, carried = candidate, f
		}
	}
	if leap.ToZero { // This is what a restart looks like, so the scan must speak against it.
		return motion, carried.obstacles >= kept.obstacles
	}
	// Anything else is more often real motion, so the scan must speak clearly for a reset.
	const fewest = 10
	return motion, carried.obstacles >= max(fewest, carried.misses) && carried.obstacles > kept.obstacles*3/2
}

// fit counts a scan's points that lie on the map's obstacles, and those that lie on nothing. The
// floor fits anywhere, so it is left out.
type fit struct{ obstacles, misses int }

func fitOf(points *livemap.Snapshot, scan *livemap.Scan, motion tf.Transform) (f fit) {
	toMap := motion.Inverse().Mul(scan.Sensor)
	var found []spatial.Neighbor[[3]float32]
	for i := 0; i < len(scan.Points); i += 1 + len(scan.Points)/fitSample {
		p := tf.Widen(scan.Points[i])
		within := fitDistance + fitSlope*r3.Norm(r3.Sub(scan.Sensor.Apply(p), scan.Base.Translation))
		found = points.Tree().Nearest(found[:0], points.Local(toMap.Apply(p)), spatial.Query{K: 1, Radius: float32(within)})
		if len(found) == 0 {
			f.misses++
		} else if !livemap.IsFloor(found[0].ID) {
			f.obstacles++
		}
	}
	return f
}

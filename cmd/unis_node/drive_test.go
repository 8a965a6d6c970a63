package main

import (
	"flag"
	"math/rand/v2"
	"syscall"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/sim"
)

var soakMetres = flag.Int("metres", 0, "the length of the long drive; 0 skips it")

const (
	defaultCap = 2_000_000
	// memoryCeiling leaves out the 48 MB that ROS 2 adds in the real process.
	memoryCeiling = 310e6
	stretches     = 10
)

// stretch is the state of the node after a part of the drive.
type stretch struct {
	points, mapBytes, memory float64
	query                    time.Duration // The median over the stretch.
}

// TestLongDrive maps a simulated street at the default settings, with a 64-beam scan
// every metre and a listener on every topic.
func TestLongDrive(t *testing.T) {
	if *soakMetres == 0 {
		t.Skip("make soak-drive runs this")
	}
	g := startNode(t, nil)
	for _, topic := range []string{"~/map", "~/obstacles", "~/grid", "~/tree", "~/queries", "~/track"} {
		g.Topic(topic).Listen()
	}
	var full []stretch
	for i := range stretches {
		from, to := i**soakMetres/stretches, (i+1)**soakMetres/stretches
		s := g.drive(from, to)
		t.Logf("%5d m: %7.0f points in %3.0f MB, %3.0f MB resident, median kNN call %v",
			to, s.points, s.mapBytes/1e6, s.memory/1e6, s.query)
		if s.points > 0.95*defaultCap {
			full = append(full, s)
		}
	}

	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		t.Fatal(err)
	}
	peak := float64(usage.Maxrss) * 1024
	t.Logf("peak: %.0f MB resident", peak/1e6)
	if peak > memoryCeiling {
		t.Errorf("the peak is over %.0f MB", memoryCeiling/1e6)
	}
	if len(full) < 4 {
		t.Fatal("the map was not full for long enough to judge: drive farther")
	}
	// The first of these stretches was still filling the map.
	early, late := full[1], full[len(full)-1]
	if late.memory > 1.15*early.memory || late.query > early.query*3/2 {
		t.Errorf("memory or query time crept up, from %+v to %+v", early, late)
	}
}

// drive maps some metres of the street, and searches near each scan's returns.
func (g graph) drive(from, to int) stretch {
	var (
		street = sim.Street{Seed: 1}
		rng    = rand.New(rand.NewPCG(uint64(from), 0))
		points [][3]float32
		calls  []time.Duration
	)
	for metre := from; metre < to; metre++ {
		elapsed := time.Duration(metre) * 100 * time.Millisecond
		g.SetNow(time.Unix(1_700_000_000, 0).Add(elapsed))
		scan, pose := street.Scan(points[:0], sim.HDL64(), float64(metre), elapsed.Seconds())
		points = scan
		g.send("points", *cloud.Pack(std_msgs.Header{}, points), pose)
		g.waitFor("the scan to be mapped", func() bool {
			answer, _ := g.knn5(pose.Translation)
			return answer.DataAge == 0
		})
		for range 100 {
			p := points[rng.IntN(len(points))]
			_, took := g.knn5(pose.Apply(r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2]) + 0.1}))
			calls = append(calls, took)
		}
	}
	status := g.nextReport()["unis: map"]
	return stretch{points: status["points"], mapBytes: status["map_bytes"], memory: status["memory_bytes"], query: percentile(calls, 50)}
}

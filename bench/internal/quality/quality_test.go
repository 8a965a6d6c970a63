package quality

import (
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/unis/unis/internal/realdata"
)

// naive is a map of the last so many scans.
type naive struct {
	recording *realdata.Recording
	memory    int
	scans     [][][3]float32
}

func (n *naive) Insert(scan int) error {
	n.scans = append(n.scans, Returns(n.recording, scan))
	return nil
}

func (n *naive) Points(bool) (points [][3]float32, err error) {
	for _, scan := range n.scans[max(len(n.scans)-n.memory, 0):] {
		points = append(points, scan...)
	}
	return points, nil
}

func (n *naive) Blocked(places []r2.Vec) ([]bool, error) {
	points, err := n.Points(false)
	return touched(places, points, n.recording.Radius), err
}

// passing is a robot that drives 5 m ahead with one beam to the front and one to the side. In the
// first scan a walker is 2 m ahead. The side beam hits a post at the start, and again at the end.
func passing() *realdata.Recording {
	r := &realdata.Recording{Radius: 0.2, Lidar: &realdata.Lidar{AngleIncrement: 1.57, RangeMax: 12, Odometry: []realdata.Odometry{
		{}, {Time: 10}, {Time: 15, X: 5}, {Time: 16}, {Time: 20},
	}}}
	r.Lidar.Mount.Z = 0.2
	for second := range 20 {
		r.Times, r.Scans = append(r.Times, float64(second)), append(r.Scans, []uint16{0, 0})
		if second < 5 || second >= 17 {
			r.Scans[second][1] = 1020
		}
	}
	r.Scans[0][0] = 2000
	return r
}

func TestNeitherKeepingNorForgettingEverythingScoresWell(t *testing.T) {
	for memory, want := range map[int]Scores{
		20: {Blocked: Share{2, 16}, Ghosts: Share{2, 16}, Seen: Share{9, 9}, Kept: Share{5, 5}, Recalled: Share{10, 10}},
		1:  {Blocked: Share{0, 16}, Ghosts: Share{0, 16}, Seen: Share{9, 9}, Kept: Share{4, 5}, Recalled: Share{0, 10}},
		0:  {Blocked: Share{0, 16}, Ghosts: Share{0, 16}, Seen: Share{0, 9}, Kept: Share{0, 5}, Recalled: Share{0, 10}},
	} {
		r := passing()
		if got, err := Score(r, &naive{recording: r, memory: memory}); err != nil || got != want {
			t.Errorf("a memory of %d scans gave %d and %v, want %d", memory, got, err, want)
		}
	}
}

func TestTheNodeMapsSimulatedRecordings(t *testing.T) {
	for _, r := range []*realdata.Recording{SimulatedTour(20), SimulatedCrossing(1)} {
		if seen := scored(t, r).Seen; seen.percent() < 95 {
			t.Errorf("%s: %d of %d returns were seen", r.Name, seen.Held, seen.Of)
		}
	}
}

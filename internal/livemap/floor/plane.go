package floor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// plane is the ground that the robot stands on. The base frame may lie above it, or be the
// sensor itself, so its height is voted for by scans from different places. A robot that
// waits in front of a wide step therefore never comes to take the step for the ground.
type plane struct {
	known  bool
	height float32 // In the base frame.

	votes   [deepest / voteWidth]uint32 // By depth below the base frame.
	most    uint32
	votedAt r3.Vec
}

const (
	deepest, voteWidth = 5.12, 0.02
	// A vote takes this many sectors that agree, and the next one this many metres of travel.
	quorum, votingDistance = 4, 0.1
)

func (p *plane) wantsVote(robot r3.Vec) bool {
	return !p.known || r3.Norm(r3.Sub(robot, p.votedAt)) > votingDistance
}

// vote counts the lowest of the sectors' levels on which enough of them agree.
func (p *plane) vote(levels []float32, sensorZ float32, robot r3.Vec) {
	slices.Sort(levels)
	agreeing := max(quorum, len(levels)/8)
	for i := 0; i+agreeing <= len(levels); i++ {
		if levels[i+agreeing-1]-levels[i] > unevenness {
			continue
		}
		// A higher sensor first meets the ground farther out, where camber and tilt spread the levels.
		end, _ := slices.BinarySearch(levels, levels[i]+unevenness+0.08*(sensorZ-levels[i]))
		depth := max(-levels[(i+end)/2], 0)
		if depth >= deepest-voteWidth {
			continue
		}
		bin := int(math.Round(float64(depth) / voteWidth))
		if p.votes[bin]++; p.votes[bin] > p.most {
			p.most, p.height = p.votes[bin], -float32(bin)*voteWidth
		}
		p.known, p.votedAt = true, robot
		return
	}
}

// levels returns, for each sector that has one, the height of the nearest level stretch that
// could be the ground: it lies beneath the sensor, and not above the base frame.
func (f *Finder) levels(sensorZ float32) (heights []float32) {
	highest := min(thickness, sensorZ-thickness)
	for sector := range sectors {
		for run := f.patchesOf(sector); len(run) >= 3; run = run[1:] {
			a, b, c := run[0].height, run[1].height, run[2].height
			if a <= highest && max(a, b, c)-min(a, b, c) <= unevenness+f.noise[run[2].ring] {
				heights = append(heights, a)
				break
			}
		}
	}
	return heights
}

// Ground returns the floor's height in the base frame, once the scans have confirmed it.
func (f *Finder) Ground() (height float64, known bool) { return float64(f.plane.height), f.plane.known }

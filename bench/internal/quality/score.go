package quality

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/unis/unis/internal/realdata"
)

const (
	// The map is looked at after at most so many of a lidar's scans, or of a camera's.
	lidarChecks, cameraChecks = 150, 12
	// A voxel is known once knownHits scans have hit it. It is a surface once surfaceHits
	// have, if laterHits more will.
	knownHits, surfaceHits, laterHits = 3, 5, 3
	// A surface is out of sight after this many seconds with no hit beside it.
	outOfSight = 3
	// Nothing is asked about a voxel last hit longer ago than this, which is near max_age.
	memory = 290
)

// Mapper is a map under test.
type Mapper interface {
	// Insert takes in the recording's next scan.
	Insert(scan int) error
	// Points returns the map, in the world, with or without what it knows to be floor.
	Points(withFloor bool) ([][3]float32, error)
	// Blocked reports for each place whether the robot would touch an obstacle there.
	Blocked(places []r2.Vec) ([]bool, error)
}

// Share counts how many of some cases held.
type Share struct{ Held, Of int }

func (s *Share) count(held bool) {
	s.Of++
	if held {
		s.Held++
	}
}

// String gives the share in per cent, or nothing if there were no cases.
func (s Share) String() string {
	if s.Of == 0 {
		return ""
	}
	return fmt.Sprintf("%.1f", s.percent())
}

func (s Share) percent() float64 { return 100 * float64(s.Held) / float64(max(s.Of, 1)) }

// Scores are a map's figures. "Beside" means in the same 5 cm voxel or a touching one.
type Scores struct {
	// Blocked are the free ways that the map refuses, and Ghosts those among them that the
	// latest scan alone would let pass.
	Blocked, Ghosts Share
	// Seen are a scan's returns with a map point beside them after that scan.
	Seen Share
	// Kept are the returns from known voxels with a map point beside them before their scan.
	Kept Share
	// Recalled are the surfaces that are out of sight, yet have a map point beside them.
	Recalled Share
}

// Shares returns the figures in the order of their fields.
func (s *Scores) Shares() []*Share {
	return []*Share{&s.Blocked, &s.Ghosts, &s.Seen, &s.Kept, &s.Recalled}
}

// Add pools another recording's cases with these.
func (s *Scores) Add(other Scores) {
	for i, share := range other.Shares() {
		s.Shares()[i].Held += share.Held
		s.Shares()[i].Of += share.Of
	}
}

// history is what the scans say of one voxel.
type history struct {
	hits, total int     // The scans that have hit it so far, and in the whole recording.
	last        float64 // The time of the latest.
}

// scoring is one run of a recording through a mapper.
type scoring struct {
	Scores
	recording *realdata.Recording
	mapper    Mapper
	voxels    map[voxel]*history
}

// Score plays a recording through an empty map.
func Score(r *realdata.Recording, m Mapper) (Scores, error) {
	s := scoring{recording: r, mapper: m, voxels: map[voxel]*history{}}
	hits := make([][]voxel, len(r.Scans))
	for scan := range hits {
		hits[scan] = hitsOf(r, scan)
		for _, v := range hits[scan] {
			if s.voxels[v] == nil {
				s.voxels[v] = new(history)
			}
			s.voxels[v].total++
		}
	}
	checked, moves := checkedScans(r), moves(r)
	for scan, now := range r.Times {
		if checked[scan] {
			if err := s.countKept(hits[scan], now); err != nil {
				return s.Scores, err
			}
		}
		if err := m.Insert(scan); err != nil {
			return s.Scores, fmt.Errorf("%s, scan %d: %w", r.Name, scan, err)
		}
		for _, v := range hits[scan] {
			s.voxels[v].hits++
			s.voxels[v].last = now
		}
		if !checked[scan] {
			continue
		}
		mapped, err := occupied(m)
		if err != nil {
			return s.Scores, err
		}
		for _, v := range hits[scan] {
			s.Seen.count(v.beside(mapped.has))
		}
		if moves {
			s.countRecalled(mapped, now)
		}
		if err := s.countWays(scan); err != nil {
			return s.Scores, fmt.Errorf("%s, after scan %d: %w", r.Name, scan, err)
		}
	}
	return s.Scores, nil
}

// checkedScans spreads the checks evenly, back from the last scan that may be checked.
func checkedScans(r *realdata.Recording) map[int]bool {
	candidates, most := make([]int, len(r.Scans)), lidarChecks
	for i := range candidates {
		candidates[i] = i
	}
	if r.Camera != nil {
		candidates, most = r.Camera.Still, cameraChecks
	}
	checked := map[int]bool{}
	for i := len(candidates) - 1; i >= 0; i -= (len(candidates) + most - 1) / most {
		checked[candidates[i]] = true
	}
	return checked
}

func (s *scoring) countKept(hits []voxel, now float64) error {
	mapped, err := occupied(s.mapper)
	for _, v := range hits {
		if h := s.voxels[v]; h.hits >= knownHits && now-h.last < memory {
			s.Kept.count(v.beside(mapped.has))
		}
	}
	return err
}

func (s *scoring) countRecalled(mapped voxelSet, now float64) {
	inSight := func(v voxel) bool {
		h := s.voxels[v]
		return h != nil && h.hits > 0 && now-h.last < outOfSight
	}
	for v, h := range s.voxels {
		if h.hits >= surfaceHits && h.total-h.hits >= laterHits && now-h.last < memory && !inSight(v) && !v.beside(inSight) {
			s.Recalled.count(v.beside(mapped.has))
		}
	}
}

// countWays asks about the way that the robot drove next or, if the recording lists free
// places, about each of those after the last scan.
func (s *scoring) countWays(scan int) error {
	r := s.recording
	places, together := r.Free, 1
	if places == nil {
		places = wayAhead(r, scan)
		together = len(places)
	} else if scan < len(r.Scans)-1 {
		return nil
	}
	if len(places) == 0 {
		return nil
	}
	blocked, err := s.mapper.Blocked(places)
	if err != nil {
		return err
	}
	fair := touched(places, Returns(r, scan), r.Radius)
	for i := 0; i < len(places); i += together {
		refused := slices.Contains(blocked[i:i+together], true)
		s.Blocked.count(refused)
		s.Ghosts.count(refused && !slices.Contains(fair[i:i+together], true))
	}
	return nil
}

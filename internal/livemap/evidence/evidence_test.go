package evidence

import (
	"testing"

	"github.com/unis/unis/internal/livemap/rangeimage"
)

// seen returns a wide thing's point after some hits from 2 m, a tenth of a second apart.
func seen(hits int, flags Flags) State {
	s := First(Hit{Flags: flags, Range: RangeOf(2)})
	for i := 1; i < hits; i++ {
		s.Add(Hit{Scan: uint8(i), Flags: flags, Range: RangeOf(2), Since: Second / 10})
	}
	return s
}

func TestHowManyMissesAPointSurvives(t *testing.T) {
	const never = 1000
	type miss = rangeimage.Miss
	lidar, camera, parked := Look{Flat: true}, Look{}, Look{Flat: true, Parked: 500}
	pole := seen(40, Flat)
	pole.SetSpacing(0)
	for name, c := range map[string]struct {
		point State
		miss  miss
		look  Look
		want  int
	}{
		"a speck":                      {seen(1, 0), miss{Range: 2, Surrounded: true}, camera, 1},
		"a wall":                       {seen(40, 0), miss{Range: 2, Surrounded: true}, camera, 4},
		"a pole between beams":         {pole, miss{Range: 4, Spacing: 0.05, Surrounded: true}, lidar, never},
		"a pole, beside a beam":        {pole, miss{Range: 4, Spacing: 0.05, Surrounded: true, Direct: true}, parked, never},
		"the rim, from the same spot":  {seen(40, Flat), miss{Range: 2, Direct: true}, parked, 8},
		"the rim, from elsewhere":      {seen(40, Flat), miss{Range: 2, Direct: true}, lidar, never},
		"no return, the same spot":     {seen(40, Flat), miss{Range: 2, NoReturn: true}, parked, 16},
		"no return, a passer-by":       {seen(2, Flat), miss{Range: 1.5, NoReturn: true}, lidar, 8},
		"no return, from farther":      {seen(2, Flat), miss{Range: 2.3, NoReturn: true}, lidar, never},
		"no return, long established":  {seen(40, Flat), miss{Range: 1.5, NoReturn: true}, lidar, never},
		"no return, masked":            {seen(1, Flat), miss{Range: 2, NoReturn: true, Masked: true}, parked, never},
		"a camera's blind zone":        {seen(2, 0), miss{Range: 0.3, NoReturn: true}, camera, never},
		"a box just under the lidar":   {seen(1, 0), miss{Range: 2, OffPlane: 0.02, Surrounded: true}, lidar, never},
		"the lidar's own point, there": {seen(1, Flat), miss{Range: 2, OffPlane: 0.02, Surrounded: true}, lidar, 1},
	} {
		misses := 1
		for misses < never && !c.point.Subtract(&c.miss, c.look, 100) {
			misses++
		}
		if misses != c.want {
			t.Errorf("%s went at miss %d, want %d", name, misses, c.want)
		}
	}
}

func TestASensorCannotClearWhatAnotherKindStillSees(t *testing.T) {
	s, miss := seen(1, Flat), rangeimage.Miss{Range: 2, Surrounded: true}
	if s.Subtract(&miss, Look{}, 10) || !s.Subtract(&miss, Look{}, 50) {
		t.Error("want the lidar's point to stay while the lidar hits it, and then to go")
	}
}

func TestWhichLookDecidesTheFloor(t *testing.T) {
	for name, c := range map[string]struct {
		was, hit    Flags
		from, above float32
		want        Flags
	}{
		"a closer look finds floor":       {0, Floor, 1, 0, Floor},
		"a closer look finds an obstacle": {Floor, 0, 1, 0, 0},
		"a farther look finds floor":      {0, Floor, 4, 0, 0},
		"a farther look finds noise":      {Floor, 0, 4, 0.01, Floor},
		"something is put on the floor":   {Floor, 0, 4, 0.1, 0},
		"the floor at an obstacle's foot": {0, Floor, 1, -0.1, 0},
	} {
		s := seen(3, c.was)
		if _, move := s.Add(Hit{Scan: 9, Flags: c.hit, Range: RangeOf(c.from), Above: c.above}); s.Flags != c.want || move != (c.want != c.was) {
			t.Errorf("%s: got the flags %b, and move is %v", name, s.Flags, move)
		}
	}
}

func TestAScanCountsOnce(t *testing.T) {
	s := seen(1, 0)
	if s.Add(Hit{Range: RangeOf(2)}); s != seen(1, 0) {
		t.Errorf("a second return of the same scan gave %+v", s)
	}
}

package quality

import (
	"path/filepath"
	"testing"

	"github.com/unis/unis/internal/realdata"
)

// The two longest recordings are left to make bench-map.
func TestTheMapMeetsItsTargetsOnRealRecordings(t *testing.T) {
	if testing.Short() {
		t.Skip("it plays thousands of scans")
	}
	// In per cent: the most for blocked and ghosts, and the least for the others.
	type targets struct{ blocked, ghosts, seen, recalled float64 }
	for pattern, want := range map[string]targets{
		"neato-*": {100, 4, 99, 80}, "legs-demo": {100, 1, 99, 0}, "xtion-queue": {3, 3, 99, 0}, "edge": {0, 0, 95, 0},
	} {
		t.Run(pattern, func(t *testing.T) {
			t.Parallel()
			paths, _ := filepath.Glob(filepath.Join(realdata.Path(t, "field"), pattern+".npz"))
			var all Scores
			for _, path := range paths {
				r, err := Read(path)
				if err != nil {
					t.Fatal(err)
				}
				all.Add(scored(t, r))
			}
			if all.Seen.Of == 0 || all.Blocked.percent() > want.blocked || all.Ghosts.percent() > want.ghosts ||
				min(all.Seen.percent(), all.Kept.percent()) < want.seen || all.Recalled.percent() < want.recalled {
				t.Errorf("got %+v, want %+v", all, want)
			}
		})
	}
}

func scored(t *testing.T, r *realdata.Recording) Scores {
	t.Helper()
	ours, err := NewUnIS(r, nil)
	if err != nil {
		t.Fatal(err)
	}
	scores, err := Score(r, ours)
	if err != nil {
		t.Fatal(err)
	}
	return scores
}

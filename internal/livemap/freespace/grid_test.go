package freespace

import (
	"bytes"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

func ringAt(x, radius float64) *Look { return lookOf(ring(r3.Vec{X: x, Z: 0.2}, radius)) }

func (g *Grid) free(x, y float64) bool { return g.View().free(x, y, 0, 1) }

func TestAViewNeverChanges(t *testing.T) {
	var g Grid
	g.Add(ringAt(0, 2), 0)
	first := g.View()
	want := first.Encode(0)
	if g.Add(ringAt(0, 2), time.Second); g.View() != first {
		t.Error("a look that showed nothing new made a new view")
	}
	g.Add(ringAt(1, 3), time.Second)
	g.Intrude(r3.Vec{}, r3.Vec{X: 1, Z: 0.2})
	g.Configure(Limits{WindowRadius: 1, MaxAge: time.Minute})
	g.Add(ringAt(0, 2), time.Second)
	g.Expire(time.Hour)
	if !bytes.Equal(first.Encode(0), want) || g.View().count() != 0 || g.Bytes() != 0 {
		t.Errorf("the first view changed, or the emptied grid holds %d bytes", g.Bytes())
	}
}

func TestSpaceStaysFreeForHalfOfMaxAgeToAllOfIt(t *testing.T) {
	wide, narrow := ringAt(0, 1.2), ringAt(0, 0.5)
	for last := 0; last < 200; last += 13 {
		var g Grid
		g.Configure(Limits{MaxAge: 100 * time.Second})
		for second := range last + 120 {
			look := narrow
			if second <= last {
				look = wide
			}
			g.Add(look, time.Duration(second)*time.Second)
			// Both places lie in one tile.
			if age, free := second-last, g.free(1, 0.1); !g.free(0.2, 0.1) || age <= 50 && !free || age > 100 && free {
				t.Fatalf("%d s after it was last seen at %d s, free is %v", age, last, free)
			}
		}
	}
}

func TestTheWindowFollowsTheRobot(t *testing.T) {
	var g Grid
	g.Configure(Limits{WindowRadius: 3})
	for x := 0.0; x < 6; x += 0.13 {
		g.Add(ringAt(x, 5), 0)
		for cell := range g.View().columns() {
			if away := r2.Norm(r2.Sub(cell.Centre(), r2.Vec{X: x})); away > 3 {
				t.Fatalf("a column %v m from the robot is free", away)
			}
		}
		if !g.free(x+2.5, 0) || !g.free(x-2.5, 0) {
			t.Fatalf("at %v, space inside the window is missing", x)
		}
	}
}

func TestTheCapForgetsWhatWasSeenLongestAgo(t *testing.T) {
	var g Grid
	g.Configure(Limits{MaxPoints: 1})
	home, away := ringAt(0, 9), ringAt(0, 9)
	for i := range 150 {
		for j := range away.patches {
			away.patches[j].tile.X += 16
		}
		g.Add(away, time.Duration(i))
		if g.Add(home, time.Duration(i)); g.Bytes() > minBytes {
			t.Fatalf("the grid holds %d bytes", g.Bytes())
		}
	}
	if !g.free(0, 0) || g.free(16*tileSize, 0) || !g.free(140*16*tileSize, 0) {
		t.Error("the oldest place must go, and the newest and the one seen again stay")
	}
}

func TestSomethingThatMovesInTakesTheSpaceBehindIt(t *testing.T) {
	var g Grid
	g.Add(lookOf(cameraScan(stillRoom(), sim.Pose{})), 0)
	g.Add(ringAt(0, 5), 0)
	if g.Intrude(r3.Vec{}, r3.Vec{X: 1.6, Y: 0.01, Z: 0.1}) || g.Intrude(r3.Vec{}, r3.Vec{X: 5, Z: 0.2}) {
		t.Error("the top of the box and the wall were never free")
	}
	if !g.Intrude(r3.Vec{}, r3.Vec{X: 0.81, Y: 0.01, Z: 0.2}) || g.free(0.81, 0.01) || g.free(1.25, 0.01) || !g.free(0.7, 0.01) || !g.free(1.4, 0.01) {
		t.Error("half a metre behind the point must be forgotten at every height, and no more")
	}
}

func TestMoveKeepsNearlyAllAndInventsNothing(t *testing.T) {
	var g Grid
	g.Add(lookOf(lidarScan(stillRoom(), sim.N10(), sim.MiniMec().LaserAt(sim.Pose{}))), 0)
	before, motion := g.View(), tf.FromRPY(r3.Vec{X: -30.02, Y: 7, Z: 1}, 0.001, 0, 2)
	g.Move(motion)
	for cell, l := range g.View().columns() {
		was := motion.Inverse().Apply(r3.Vec{X: cell.Centre().X, Y: cell.Centre().Y, Z: float64(l.low+l.high) / 2})
		if !before.free(was.X, was.Y, was.Z-0.005, was.Z+0.005) {
			t.Fatalf("%v is free, but comes from %v", cell, was)
		}
	}
	if kept := float64(g.View().count()) / float64(before.count()); kept < 0.9 || kept > 1 {
		t.Errorf("%v of the free space was kept", kept)
	}
	if g.Move(tf.FromRPY(r3.Vec{}, 0.5, 0, 0)); g.View().count() != 0 {
		t.Error("columns were tipped over")
	}
}

func TestASavedGridKeepsItsColumnsAndAges(t *testing.T) {
	var g Grid
	g.Add(lookOf(cameraScan(stillRoom(), sim.Pose{})), 10*time.Second)
	g.Add(ringAt(-5, 1), 50*time.Second)
	saved := g.View().Encode(60 * time.Second)
	loaded, err := Decode(saved)
	if err != nil {
		t.Fatal(err)
	}
	loaded.Resume(time.Hour)
	if !bytes.Equal(loaded.View().Encode(time.Hour), saved) || loaded.View().count() != g.View().count() {
		t.Error("the loaded grid differs")
	}
	loaded.Configure(Limits{MaxAge: 30 * time.Second})
	if loaded.Expire(time.Hour); loaded.free(1, 0) || !loaded.free(-5, 0) {
		t.Error("only the older look must expire")
	}
	if _, err := Decode(saved[:len(saved)-1]); err == nil {
		t.Error("a cut grid was taken")
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(viewOf(ring(r3.Vec{}, 0.3)).Encode(time.Second))
	f.Add(bytes.Repeat([]byte{math.MaxUint8}, recordBytes))
	f.Fuzz(func(t *testing.T, data []byte) {
		g, err := Decode(data)
		if err != nil {
			return
		}
		g.Resume(time.Hour)
		g.Move(tf.FromRPY(r3.Vec{X: 1}, 0.01, 0, 1))
		if _, err := Decode(g.View().Encode(time.Hour)); err != nil {
			t.Errorf("what was saved cannot be loaded: %v", err)
		}
	})
}

func TestOnlyScansMuchLikeTheLastArePutOffAndNotForLong(t *testing.T) {
	first := ring(r3.Vec{Z: 0.2}, 3)
	for name, c := range map[string]struct {
		next  Scan
		pause time.Duration
		clear bool
		scans int // How many it takes until the new space is free.
	}{
		"a small change":  {ring(r3.Vec{Z: 0.2}, 3.3), 100 * time.Millisecond, false, everyFlat},
		"a slow sensor":   {ring(r3.Vec{Z: 0.2}, 3.3), time.Second, false, 1},
		"an emptied grid": {ring(r3.Vec{Z: 0.2}, 3.3), 0, true, 1},
		"a large change":  {ring(r3.Vec{Z: 0.2}, 4), 0, false, 1},
		"a long move":     {ring(r3.Vec{X: 3, Z: 0.2}, 3), 0, false, 1},
	} {
		var g Grid
		l, scans := new(Look), 0
		for range firstFlat {
			l.Build(first)
			g.Add(l, 0)
		}
		if c.clear {
			g.Clear()
		}
		for ; !g.free(3.1, 0) && scans < 20; scans++ {
			l.Build(c.next)
			g.Add(l, time.Duration(scans+1)*c.pause)
		}
		if scans != c.scans {
			t.Errorf("%s took %d scans, want %d", name, scans, c.scans)
		}
	}
}

package tf

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// second returns a time on the tests' clock, which starts in 2019.
func second(s float64) time.Time {
	return time.Unix(1_560_000_000, 0).Add(time.Duration(math.Round(s * 1e9)))
}

func moving(parent, child string, at float64, pose Transform) Link {
	return Link{Parent: parent, Child: child, Stamp: second(at), Transform: pose}
}

func static(parent, child string, pose Transform) Link {
	return Link{Parent: parent, Child: child, Static: true, Transform: pose}
}

func ahead(x float64) Transform { return planar(x, 0, 0) }

func set(t *testing.T, b *Buffer, links ...Link) {
	t.Helper()
	for _, l := range links {
		if err := b.Set(l); err != nil {
			t.Fatal(err)
		}
	}
}

func bufferOf(t *testing.T, links ...Link) *Buffer {
	t.Helper()
	b := new(Buffer)
	set(t, b, links...)
	return b
}

func wantLookup(t *testing.T, b *Buffer, target, source string, at time.Time, want Transform) time.Time {
	t.Helper()
	got, used, err := b.Lookup(target, source, at)
	if err != nil {
		t.Fatal(err)
	}
	wantTransform(t, got, want)
	return used
}

func wantFailure(t *testing.T, b *Buffer, target, source string, at time.Time, want Cause) LookupError {
	t.Helper()
	_, _, err := b.Lookup(target, source, at)
	failure, ok := errors.AsType[*LookupError](err)
	if !ok || failure.Cause != want {
		t.Fatalf("got %v, want cause %d", err, want)
	}
	wantText(t, err, `"`+target+`"`, `"`+source+`"`)
	return *failure
}

func wantText(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got %v, want an error with %q", err, part)
		}
	}
}

func TestLookupBetweenAnyTwoFramesOfARandomTree(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	b, inRoot := new(Buffer), []Transform{{}}
	for child := 1; child < 60; child++ {
		parent, pose := max(0, child-1-rng.IntN(4)), randomTransform(rng)
		l := moving(fmt.Sprint(parent), fmt.Sprint(child), 1, pose)
		l.Static = rng.IntN(2) == 0
		set(t, b, l)
		inRoot = append(inRoot, inRoot[parent].Mul(pose))
	}
	for i, target := range inRoot {
		for j, source := range inRoot {
			wantLookup(t, b, fmt.Sprint(i), fmt.Sprint(j), second(1), target.Inverse().Mul(source))
		}
	}
}

func TestLookupInterpolatesSamplesThatCameInAnyOrder(t *testing.T) {
	b := bufferOf(t,
		moving("odom", "base", 3, planar(9, 0, 1)),
		moving("odom", "base", 1, planar(0, 0, 0)),
		moving("odom", "base", 2, planar(7, 7, 7)),
		moving("odom", "base", 2, planar(4, 0, 1)), // The later of two with one stamp wins.
	)
	wantLookup(t, b, "odom", "base", second(1), planar(0, 0, 0))
	wantLookup(t, b, "odom", "base", second(1.25), planar(1, 0, 0.25))
	wantLookup(t, b, "odom", "base", second(2.2), planar(5, 0, 1))
	wantLookup(t, b, "odom", "base", second(3), planar(9, 0, 1))
}

func TestZeroTimeIsTheLatestThatTheLinksBetweenShare(t *testing.T) {
	b := bufferOf(t,
		moving("earth", "map", -100, ahead(1000)),
		moving("map", "odom", 0, ahead(0)), moving("map", "odom", 4, ahead(40)),
		moving("odom", "base", 0, ahead(0)), moving("odom", "base", 3, ahead(3)),
		static("base", "laser", ahead(0.5)),
	)
	for _, zero := range []time.Time{{}, time.Unix(0, 0)} {
		if used := wantLookup(t, b, "laser", "map", zero, ahead(-33.5)); !used.Equal(second(3)) {
			t.Errorf("used %v, want %v", used, second(3))
		}
		if used := wantLookup(t, b, "base", "laser", zero, ahead(0.5)); !used.IsZero() {
			t.Errorf("a static link used %v, want no time", used)
		}
	}
}

func TestAFrameIsLinkedToItselfWithoutTF(t *testing.T) {
	if used := wantLookup(t, new(Buffer), "lidar", "/lidar", second(5), Transform{}); !used.Equal(second(5)) {
		t.Errorf("used %v, want the time asked for", used)
	}
}

func TestLeadingSlashesAreIgnored(t *testing.T) {
	b := bufferOf(t, static("/base", "gps", ahead(1)), static("odom", "/base", ahead(2)))
	wantLookup(t, b, "/odom", "/gps", second(0), ahead(3))
	if root := b.Root("/gps"); root != "odom" {
		t.Errorf("the root is %q, want odom", root)
	}
}

func TestFailuresTellNotYetFromNever(t *testing.T) {
	b := bufferOf(t, moving("odom", "base", 0, ahead(0)), moving("odom", "base", 1, ahead(1)),
		static("base", "laser", ahead(0)), static("rig", "camera", ahead(0)))
	for _, c := range []struct {
		name, source string
		at           time.Time
		cause        Cause
		offset       time.Duration
		notYet       bool
		text         string
	}{
		{"late transform", "laser", second(1.08), TooNew, 80 * time.Millisecond, true, `0.080 s after the newest transform from "odom" to its child "base"`},
		{"clock far ahead", "laser", second(3601), TooNew, time.Hour, false, "3600.000 s after"},
		{"lidar on its own clock", "laser", time.Unix(3484, 0), TooOld, -1_559_996_516 * time.Second, false, "1559996516.000 s before"},
		{"other tree", "camera", second(99), Unconnected, 0, true, `"rig"`},
		{"unknown frame", "lasre", time.Time{}, Unconnected, 0, true, "neither"},
	} {
		t.Run(c.name, func(t *testing.T) {
			failure := wantFailure(t, b, "odom", c.source, c.at, c.cause)
			wantText(t, &failure, c.text)
			if notYet := NotYet(fmt.Errorf("wrapped: %w", &failure)); failure.Offset != c.offset || notYet != c.notYet {
				t.Errorf("offset %v and not yet %v, want %v and %v", failure.Offset, notYet, c.offset, c.notYet)
			}
		})
	}
}

func TestALinkThatWillNeverComeOutweighsALateOne(t *testing.T) {
	b := bufferOf(t, moving("odom", "late", 1, ahead(0)), moving("odom", "gone", 3, ahead(0)))
	wantFailure(t, b, "late", "gone", second(2), TooOld)
	wantFailure(t, b, "gone", "late", second(2), TooOld)
}

func TestAFrameMayChangeParents(t *testing.T) {
	b := bufferOf(t, static("footprint", "base", FromRPY(r3.Vec{Z: 1}, 0, 0, 0)),
		moving("base", "camera", 1, ahead(1)), moving("footprint", "camera", 2, ahead(5)))
	wantLookup(t, b, "base", "camera", second(1.9), ahead(1))
	wantLookup(t, b, "footprint", "camera", second(2), ahead(5))
}

func TestRootAndConnected(t *testing.T) {
	b := bufferOf(t, moving("odom", "base", 0, ahead(0)), static("base", "laser", ahead(0)), static("rig", "camera", ahead(0)))
	if b.Root("laser") != "odom" || b.Root("unknown") != "unknown" {
		t.Errorf("the roots are %q and %q", b.Root("laser"), b.Root("unknown"))
	}
	if !b.Connected("odom", "laser") || b.Connected("odom", "camera") || b.Connected("unknown", "other") {
		t.Error("only odom and laser should be connected")
	}
}

func TestLookupAllocatesNothing(t *testing.T) {
	b := bufferOf(t, moving("odom", "base", 0, ahead(0)), moving("odom", "base", 1, planar(1, 1, 1)), static("base", "laser", ahead(0)))
	allocations := testing.AllocsPerRun(100, func() {
		for _, at := range [2]time.Time{{}, second(0.5)} {
			if _, _, err := b.Lookup("laser", "odom", at); err != nil {
				t.Error(err)
			}
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

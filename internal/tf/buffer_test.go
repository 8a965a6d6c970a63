package tf

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/unis/unis/internal/limits"
)

func TestStaticLinksMergeByChildAndHoldAtAnyTime(t *testing.T) {
	b := bufferOf(t, static("base", "laser", ahead(1)), static("base", "camera", ahead(2)), static("base", "gps", ahead(3)))
	set(t, b, static("laser", "camera", ahead(10)))
	for _, at := range []time.Time{time.Unix(1, 0), second(1e6)} {
		wantLookup(t, b, "gps", "camera", at, ahead(8))
	}
}

func TestALinkMayChangeBetweenStaticAndMoving(t *testing.T) {
	b := bufferOf(t, static("base", "arm", ahead(1)), moving("base", "arm", 5, ahead(2)))
	wantLookup(t, b, "base", "arm", second(5), ahead(2))
	wantFailure(t, b, "base", "arm", second(6), TooNew)

	set(t, b, static("base", "arm", ahead(3)))
	b.ResetMoving()
	wantLookup(t, b, "base", "arm", second(6), ahead(3))
}

func TestABadLinkIsRefusedAndChangesNothing(t *testing.T) {
	b := bufferOf(t, moving("odom", "base", 0, ahead(1)), static("base", "laser", ahead(2)))
	for want, l := range map[string]Link{
		"must be finite": moving("odom", "base", 1, ahead(math.NaN())),
		"length 0":       static("odom", "base", Transform{}),
		"no name":        static("/", "base", ahead(0)),
		"own parent":     static("/base", "base", ahead(0)),
		"255 bytes":      static(strings.Repeat("x", 1000), "base", ahead(0)),
		"loop":           moving("laser", "base", 5, ahead(0)),
	} {
		wantText(t, b.Set(l), want, `"base"`)
		wantLookup(t, b, "odom", "laser", time.Time{}, ahead(3))
	}
}

func TestALinkMayBeTurnedRoundOnceTheOldOneIsSilent(t *testing.T) {
	b := bufferOf(t, moving("odom", "base", 0, ahead(1)))
	wantText(t, b.Set(moving("base", "odom", 0.5, ahead(5))), "loop")
	set(t, b, moving("base", "odom", 2, ahead(5)))
	wantLookup(t, b, "odom", "base", time.Time{}, ahead(-5))
}

func TestALoopInThePastEndsTheLookup(t *testing.T) {
	b := bufferOf(t, moving("world", "a", 3, ahead(0)), moving("a", "b", 1, ahead(0)), moving("a", "b", 3, ahead(0)))
	set(t, b, moving("c", "a", 1, ahead(0)), moving("world", "c", 3, ahead(0)), moving("b", "c", 1, ahead(0)))
	if failure := wantFailure(t, b, "world", "b", second(1), Loop); failure.NotYet() {
		t.Error("waiting cannot mend a loop")
	}
	wantLookup(t, b, "world", "b", second(3), ahead(0))
}

func TestALinkFollowsItsClockBothWays(t *testing.T) {
	for _, jump := range []float64{-60, 3600} {
		b := bufferOf(t, moving("odom", "base", 0, ahead(100)), moving("odom", "base", 1, ahead(100)))
		set(t, b, moving("odom", "base", jump, ahead(1)), moving("odom", "base", jump+1, ahead(2)))
		wantLookup(t, b, "odom", "base", time.Time{}, ahead(2))
		wantFailure(t, b, "odom", "base", second(jump-1), TooOld)
		wantFailure(t, b, "odom", "base", second(jump+2), TooNew)
	}
}

func TestResetKeepsStaticLinks(t *testing.T) {
	b := bufferOf(t, moving("odom", "base", 5, ahead(100)), static("base", "laser", ahead(2)))
	b.ResetMoving()
	wantFailure(t, b, "odom", "laser", time.Time{}, Unconnected)
	set(t, b, moving("odom", "base", 3, ahead(1)))
	wantLookup(t, b, "odom", "laser", time.Time{}, ahead(3))
}

func TestHistoryIsBoundedInTimeAndInCount(t *testing.T) {
	b := new(Buffer)
	for i := range 3 * limits.TFSamples {
		set(t, b, moving("odom", "slow", float64(i), ahead(0)), moving("odom", "fast", float64(i)*1e-6, ahead(0)))
	}
	for frame, want := range map[string]int{"slow": 11, "fast": limits.TFSamples} {
		if samples := b.frames[frame].samples; len(samples) != want || cap(samples) > 3*want {
			t.Errorf("%s keeps %d samples in room for %d, want %d", frame, len(samples), cap(samples), want)
		}
	}

	for i := range 1022 {
		set(t, b, moving("odom", fmt.Sprint(i), 1, ahead(0)))
	}
	set(t, b, moving("odom", "fast", 1, ahead(0)))
	if got, want := len(b.frames["fast"].samples), limits.TFSharedSamples/1024; got != want {
		t.Errorf("one of 1024 frames keeps %d samples, want %d", got, want)
	}
}

func TestAFullBufferTakesNewFramesOnlyInPlaceOfExpiredOnes(t *testing.T) {
	b := bufferOf(t, static("base", "laser", ahead(1)), moving("odom", "base", 0, ahead(0)))
	for i := range limits.TFFrames - 2 {
		set(t, b, moving("odom", fmt.Sprint("object", i), 0, ahead(0)))
	}
	wantText(t, b.Set(static("base", "camera", ahead(2))), "limit of 4096 frames")

	set(t, b, moving("odom", "base", 60, ahead(0)), static("base", "camera", ahead(2)))
	wantLookup(t, b, "laser", "camera", second(60), ahead(1))
	wantFailure(t, b, "odom", "object0", time.Time{}, Unconnected)
}

func TestDepthIsLimited(t *testing.T) {
	b := new(Buffer)
	for i := range limits.TFDepth {
		set(t, b, static(fmt.Sprint(i), fmt.Sprint(i+1), ahead(1)))
	}
	deepest := fmt.Sprint(limits.TFDepth)
	wantLookup(t, b, "0", deepest, time.Time{}, ahead(limits.TFDepth))
	wantText(t, b.Set(static(deepest, "deeper", ahead(1))), "limit of 256 links")

	set(t, b, static("higher", "0", ahead(1)))
	failure := wantFailure(t, b, "higher", deepest, time.Time{}, Loop)
	wantText(t, &failure, "limit of 256 links")
}

func TestWaitersGetEachTransformAsItArrives(t *testing.T) {
	const steps = 200
	b := new(Buffer)
	var waiters sync.WaitGroup
	for range 4 {
		waiters.Go(func() {
			for i := 0.0; i < steps; {
				changed := b.Changed()
				got, _, err := b.Lookup("odom", "base", second(i/100))
				if NotYet(err) {
					<-changed
					continue
				}
				if err != nil || got.Translation.X != i {
					t.Errorf("step %v gave %v, %v", i, got, err)
				}
				i++
			}
		})
	}
	for i := 0.0; i < steps; i++ {
		set(t, b, moving("odom", "base", i/100, ahead(i)))
	}
	waiters.Wait()
}

// FuzzBuffer takes four bytes as one link between a few frames, so that loops,
// changes of parent and jumps in time are common.
func FuzzBuffer(f *testing.F) {
	f.Add([]byte{0, 1, 10, 0, 1, 2, 10, 1, 2, 0, 30, 0, 2, 1, 200, 2, 3, 1, 5, 0, 0, 3, 6, 255})
	f.Fuzz(func(t *testing.T, script []byte) {
		b := new(Buffer)
		for ; len(script) >= 4; script = script[4:] {
			l := moving(fmt.Sprint(script[0]%5), fmt.Sprint(script[1]%5), float64(script[2])/8, planar(1, 2, float64(script[3])))
			l.Static = script[3]%4 == 1
			if script[3] == 255 {
				b.ResetMoving()
			}
			if b.Set(l) == nil && !b.Connected(l.Parent, l.Child) && l.Static {
				t.Fatalf("%v was accepted but links nothing", l)
			}
			for _, at := range []time.Time{{}, l.Stamp} {
				if got, _, err := b.Lookup("0", l.Child, at); err == nil {
					if _, err := New(got.Translation, got.Rotation); err != nil {
						t.Fatal(err)
					}
				}
			}
		}
	})
}

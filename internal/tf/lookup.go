package tf

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/unis/unis/internal/limits"
)

const (
	// latest is a time after every sample.
	latest instant = math.MaxInt64

	// usualDepth is the longest chain that a look-up walks without allocating.
	usualDepth = 16
)

// step is a frame and the link to its parent, which is nil for a root.
type step struct {
	frame string
	link  *history
}

// chain is a frame followed by its ancestors.
type chain []step

// Lookup returns the transform that carries points from source into target at a
// time, interpolating but never extrapolating. A zero time asks for the latest at
// which every link between the two is known.
//
// It also returns the time that it used, which stays zero if no link moves. Any
// error is a [*LookupError].
func (b *Buffer) Lookup(target, source string, at time.Time) (t Transform, used time.Time, err error) {
	target, source = FrameName(target), FrameName(source)
	b.mu.RLock()
	defer b.mu.RUnlock()

	when := instantOf(at)
	if when == 0 {
		when = b.latestCommonTime(target, source)
	}
	t, failure := b.lookupAt(target, source, when)
	if failure != nil {
		failure.Target, failure.Source = target, source
		return Transform{}, time.Time{}, failure
	}
	return t, when.time(), nil
}

// Connected reports whether two frames are in the same tree now.
func (b *Buffer) Connected(one, other string) bool {
	return b.Root(one) == b.Root(other)
}

// Root returns the top of a frame's tree now. An unknown frame is its own root.
func (b *Buffer) Root(frame string) string {
	b.mu.RLock()
	defer b.mu.RUnlock()
	var buffer [usualDepth]step
	above := b.climb(buffer[:0], FrameName(frame), latest)
	return above.top().frame
}

// Lineage returns a frame and then those above it now, up to its root.
func (b *Buffer) Lineage(frame string) []string {
	b.mu.RLock()
	defer b.mu.RUnlock()
	var buffer [usualDepth]step
	above := b.climb(buffer[:0], FrameName(frame), latest)
	names := make([]string, len(above))
	for i, s := range above {
		names[i] = s.frame
	}
	return names
}

// Mover is a frame that hangs from its parent by a moving link.
type Mover struct {
	Frame string
	// Oldest and Newest are its poses at the two ends of what is remembered.
	Oldest, Newest Transform
}

// Movers returns the children of a frame whose links move, in the order of their names.
func (b *Buffer) Movers(parent string) (movers []Mover) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	for e := b.moving.Front(); e != nil; e = e.Next() {
		if h := e.Value.(*history); h.newest().parent == parent {
			movers = append(movers, Mover{h.frame, h.samples[0].pose, h.newest().pose})
		}
	}
	slices.SortFunc(movers, func(a, b Mover) int { return strings.Compare(a.Frame, b.Frame) })
	return movers
}

// latestCommonTime returns the oldest of the newest stamps of the moving links
// between two frames, or zero if there are none.
func (b *Buffer) latestCommonTime(target, source string) instant {
	var buffers [2][usualDepth]step
	up, down, _ := meet(b.climb(buffers[0][:0], source, latest), b.climb(buffers[1][:0], target, latest))
	common := min(up.newestCommon(), down.newestCommon())
	if common == latest {
		return 0
	}
	return common
}

func (b *Buffer) lookupAt(target, source string, at instant) (Transform, *LookupError) {
	var buffers [2][usualDepth]step
	aboveSource, aboveTarget := b.climb(buffers[0][:0], source, at), b.climb(buffers[1][:0], target, at)
	up, down, ok := meet(aboveSource, aboveTarget)
	if !ok {
		return Transform{}, apart(aboveTarget.top(), aboveSource.top())
	}
	if failure := down.gap(at, up.gap(at, nil)); failure != nil {
		return Transform{}, failure
	}
	return down.pose(at).Inverse().Mul(up.pose(at)), nil
}

// climb appends a frame and its ancestors at a time to c. It stops at the limit on
// depth, so it ends even on a loop.
func (b *Buffer) climb(c chain, frame string, at instant) chain {
	for {
		link := b.frames[frame]
		c = append(c, step{frame, link})
		if link == nil || len(c) > limits.TFDepth {
			return c
		}
		frame = link.samples[link.before(at)].parent
	}
}

// meet cuts two chains off just below their lowest shared frame.
func meet(a, b chain) (belowA, belowB chain, ok bool) {
	for j, s := range b {
		if i := a.index(s.frame); i >= 0 {
			return a[:i], b[:j], true
		}
	}
	return nil, nil, false
}

func (c chain) top() step { return c[len(c)-1] }

func (c chain) index(frame string) int {
	return slices.IndexFunc(c, func(s step) bool { return s.frame == frame })
}

func (c chain) newestCommon() instant {
	common := latest
	for _, s := range c {
		if !s.link.static() {
			common = min(common, s.link.newest().stamp)
		}
	}
	return common
}

// gap describes a link that is not known at a time, unless the earlier finding is
// worse. One that waiting cannot mend is worse than one that it can.
func (c chain) gap(at instant, worst *LookupError) *LookupError {
	for _, s := range c {
		if offset := s.link.overshoot(at); offset != 0 && (worst == nil || worst.NotYet()) {
			worst = outOfSpan(s.link, offset)
		}
	}
	return worst
}

// pose returns the transform from the chain's first frame to the parent of its last.
func (c chain) pose(at instant) Transform {
	var pose Transform
	for _, s := range c {
		pose = s.link.poseAt(at).Mul(pose)
	}
	return pose
}

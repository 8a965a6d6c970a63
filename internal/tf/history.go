package tf

import (
	"cmp"
	"container/list"
	"slices"
	"time"

	"github.com/unis/unis/internal/limits"
)

// instant is a time in nanoseconds since 1970. As in ROS, zero is no time at all.
type instant int64

func instantOf(t time.Time) instant {
	if t.IsZero() {
		return 0
	}
	return instant(t.UnixNano())
}

func (i instant) time() time.Time {
	if i == 0 {
		return time.Time{}
	}
	return time.Unix(0, int64(i))
}

func (i instant) sub(j instant) time.Duration { return time.Duration(i - j) }

// sample is a frame's pose at one time. The parent is part of it because a frame
// may change parents.
type sample struct {
	stamp  instant
	parent string
	pose   Transform
}

// history is what is known of one frame's place in its parent.
type history struct {
	frame   string
	samples []sample      // Oldest first, and never empty. A static frame has one.
	moving  *list.Element // Its place in Buffer.moving, or nil if it is static.
}

func (h *history) static() bool { return h.moving == nil }

func (h *history) newest() *sample { return &h.samples[len(h.samples)-1] }

// add records a sample, and keeps the newest ones up to capacity.
func (h *history) add(s sample, capacity int) {
	if h.newest().stamp.sub(s.stamp) > limits.TFHistory {
		// The publisher's clock went back, as when a bag loops.
		h.samples = h.samples[:0]
	}
	if i, found := h.search(s.stamp); found {
		h.samples[i] = s
	} else {
		h.samples = slices.Insert(h.samples, i, s)
	}
	expired, _ := h.search(h.newest().stamp - instant(limits.TFHistory))
	h.samples = h.samples[max(expired, len(h.samples)-capacity):]
}

// search returns the index of the first sample at or after a time.
func (h *history) search(at instant) (index int, exact bool) {
	if n := len(h.samples); n > 0 && h.samples[n-1].stamp < at {
		return n, false
	}
	return slices.BinarySearchFunc(h.samples, at, func(s sample, at instant) int { return cmp.Compare(s.stamp, at) })
}

// before returns the index of the last sample at or before a time, or else of
// the oldest.
func (h *history) before(at instant) int {
	i, exact := h.search(at)
	if exact {
		return i
	}
	return max(i-1, 0)
}

// overshoot returns how far a time lies after (positive) or before (negative)
// the span that the history covers, and zero inside it.
func (h *history) overshoot(at instant) time.Duration {
	if h.static() {
		return 0
	}
	return at.sub(min(max(at, h.samples[0].stamp), h.newest().stamp))
}

// poseAt returns the frame's pose at a time that the history covers. Poses in
// different parents cannot be blended, so the older holds until the change.
func (h *history) poseAt(at instant) Transform {
	i := h.before(at)
	older := &h.samples[i]
	if older.stamp == at || i+1 == len(h.samples) || h.samples[i+1].parent != older.parent {
		return older.pose
	}
	newer := &h.samples[i+1]
	return Interpolate(older.pose, newer.pose, float64(at-older.stamp)/float64(newer.stamp-older.stamp))
}

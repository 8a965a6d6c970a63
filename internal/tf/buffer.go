package tf

import (
	"container/list"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/unis/unis/internal/limits"
)

// handOver is how long a moving link must have been silent before a link that
// points the other way may take its place.
const handOver = time.Second

// Link places a child frame in its parent, as one entry of a TF message does.
type Link struct {
	Parent, Child string
	Stamp         time.Time
	Static        bool      // It holds at all times, whatever its stamp.
	Transform     Transform // As received: [Buffer.Set] checks it with [New].
}

// Buffer remembers the links between frames, within the bounds that package
// limits sets. The zero value is ready, and it is safe for concurrent use.
type Buffer struct {
	mu      sync.RWMutex
	frames  map[string]*history // By child. A root has no entry.
	moving  list.List           // Of *history, the longest silent first.
	changed chan struct{}       // Nil while nobody waits.
}

// FrameName returns a frame's name without the leading slash that older ROS 1
// nodes give it. A [Buffer] does this to every name.
func FrameName(id string) string {
	return strings.TrimLeft(id, "/")
}

// Set records a link. A child has one parent at a time: a static link replaces all
// that was known of its child, and a moving link replaces a static one.
func (b *Buffer) Set(l Link) error {
	l.Parent, l.Child = FrameName(l.Parent), FrameName(l.Child)
	if err := b.set(l); err != nil {
		return fmt.Errorf("the transform from %.64q to its child %.64q is refused: %w", l.Parent, l.Child, err)
	}
	return nil
}

func (b *Buffer) set(l Link) error {
	if err := checkNames(l); err != nil {
		return err
	}
	pose, err := New(l.Transform.Translation, l.Transform.Rotation)
	if err != nil {
		return err
	}

	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.makeRoomFor(l.Child); err != nil {
		return err
	}
	if err := b.avoidLoop(l); err != nil {
		return err
	}
	b.record(l, sample{instantOf(l.Stamp), l.Parent, pose})
	if b.changed != nil {
		close(b.changed)
		b.changed = nil
	}
	return nil
}

func checkNames(l Link) error {
	switch {
	case l.Parent == "" || l.Child == "":
		return errors.New("a frame has no name")
	case l.Parent == l.Child:
		return errors.New("a frame cannot be its own parent")
	case max(len(l.Parent), len(l.Child)) > limits.NameBytes:
		return fmt.Errorf("a frame's name is over the limit of %d bytes", limits.NameBytes)
	}
	return nil
}

// makeRoomFor lets a new frame into a full buffer if another has expired, since an
// object tracker may name a new frame for everything it ever sees.
func (b *Buffer) makeRoomFor(child string) error {
	if len(b.frames) < limits.TFFrames || b.frames[child] != nil {
		return nil
	}
	if b.moving.Len() > 0 {
		silent, lively := b.moving.Front().Value.(*history), b.moving.Back().Value.(*history)
		if lively.newest().stamp.sub(silent.newest().stamp).Abs() > limits.TFHistory {
			b.forget(silent)
			return nil
		}
	}
	return fmt.Errorf("TF is at the limit of %d frames", limits.TFFrames)
}

// avoidLoop refuses a link whose child is already above its parent, unless one of
// the links between them has fallen silent and can be dropped.
func (b *Buffer) avoidLoop(l Link) error {
	if h := b.frames[l.Child]; h != nil && h.newest().parent == l.Parent {
		return nil
	}
	var buffer [usualDepth]step
	above := b.climb(buffer[:0], l.Parent, latest)
	n := above.index(l.Child)
	if n < 0 {
		if len(above) > limits.TFDepth {
			return fmt.Errorf("the child would be past the limit of %d links below its root", limits.TFDepth)
		}
		return nil
	}
	for _, s := range above[:n] {
		if !l.Static && !s.link.static() && instantOf(l.Stamp).sub(s.link.newest().stamp) > handOver {
			b.forget(s.link)
			return nil
		}
	}
	return errors.New("it would close a loop, as the child is already above the parent")
}

func (b *Buffer) record(l Link, s sample) {
	h := b.frames[l.Child]
	if h != nil && !h.static() && !l.Static {
		h.add(s, min(limits.TFSamples, limits.TFSharedSamples/b.moving.Len()))
		b.moving.MoveToBack(h.moving)
		return
	}
	if h != nil {
		b.forget(h)
	}
	h = &history{frame: l.Child, samples: []sample{s}}
	if !l.Static {
		h.moving = b.moving.PushBack(h)
	}
	if b.frames == nil {
		b.frames = make(map[string]*history)
	}
	b.frames[l.Child] = h
}

func (b *Buffer) forget(h *history) {
	delete(b.frames, h.frame)
	if !h.static() {
		b.moving.Remove(h.moving)
	}
}

// ResetMoving forgets the moving links, as a jump of the clock calls for. Static
// links stay, because their publishers send them only once.
func (b *Buffer) ResetMoving() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.moving.Len() > 0 {
		b.forget(b.moving.Front().Value.(*history))
	}
}

// Rebase moves a frame's past, up to but not including a time, by a motion in its parent. That
// makes it continuous with what followed a jump of the parent's origin.
func (b *Buffer) Rebase(frame string, before time.Time, motion Transform) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if h := b.frames[frame]; h != nil && !h.static() {
		past, _ := h.search(instantOf(before))
		for i := range past {
			h.samples[i].pose = motion.Mul(h.samples[i].pose)
		}
	}
}

// Changed returns a channel that is closed when the next link is recorded. To wait
// for a transform without missing it, call Changed before [Buffer.Lookup].
func (b *Buffer) Changed() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.changed == nil {
		b.changed = make(chan struct{})
	}
	return b.changed
}

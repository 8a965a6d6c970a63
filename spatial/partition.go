package spatial

import (
	"slices"
	"unsafe"

	"github.com/unis/unis/spatial/internal/kernel"
)

// keptScratch is the most elements that a working buffer keeps between calls.
// It is above the size of a lidar scan, so a steady stream of scans allocates nothing.
const keptScratch = 1 << 18

// shares is some items, grouped by the child that they go to.
type shares[P Point] struct {
	items []Item[P]
	spans [width]span
	count int
}

type span struct{ start, end int }

func (s *shares[P]) part(i int) []Item[P] { return s.items[s.spans[i].start:s.spans[i].end] }

// occupied returns a mask of the shares that are not empty. Near the leaves those follow
// no pattern, so a loop over the mask saves many mispredicted branches.
func (s *shares[P]) occupied() (mask uint32) {
	for i, span := range &s.spans {
		mask |= uint32(one(span.end > span.start)) << i
	}
	return mask & (1<<s.count - 1)
}

// clear replaces shares from..to-1 with the given number of empty ones.
func (s *shares[P]) clear(from, to, parts int) {
	copy(s.spans[from+parts:], s.spans[to:s.count])
	clear(s.spans[from:][:parts])
	s.count += from + parts - to
}

// partitioner groups items by pivots. Its buffers form a stack, one for each level of a
// descent, so the items that it is given are never written to.
type partitioner[P Point] struct {
	buffers [][]Item[P]
	depth   int
	classes []uint8
}

// push returns a buffer of n items, which is the caller's until the matching pop.
func (p *partitioner[P]) push(n int) []Item[P] {
	if p.depth == len(p.buffers) {
		p.buffers = append(p.buffers, nil)
	}
	buffer := &p.buffers[p.depth]
	if cap(*buffer) < n {
		*buffer = make([]Item[P], max(n, min(n+n/4, keptScratch)))
		if uintptr(n)*unsafe.Sizeof(Item[P]{}) >= hugePage/2 {
			adviseHugePages(*buffer)
		}
	}
	p.depth++
	return (*buffer)[:n]
}

func (p *partitioner[P]) pop() { p.depth-- }

// partition groups items, of which there is at least one, into len(pivots)+1 shares of a
// buffer that it pushes. An item equal to a pivot goes above it.
func (p *partitioner[P]) partition(s *shares[P], items []Item[P], axis int, pivots []float32) {
	p.classify(s, items, axis, pivots)
	s.items = p.push(len(items))
	s.scatter(items, p.classes)
}

// partitionInPlace is partition for items that may be reordered. It is slower, and the
// buffer that it pushes is empty.
func (p *partitioner[P]) partitionInPlace(s *shares[P], items []Item[P], axis int, pivots []float32) {
	p.classify(s, items, axis, pivots)
	p.push(0)
	s.items = items
	s.permute(p.classes)
}

// classify finds each item's class, and places each share, still empty, where it will start.
func (p *partitioner[P]) classify(s *shares[P], items []Item[P], axis int, pivots []float32) {
	lanes := kernel.Lanes{inf, inf, inf, inf, inf, inf, inf, inf}
	copy(lanes[:], pivots)
	p.classes = slices.Grow(p.classes[:0], len(items))[:len(items)]
	var atOrAbove [width]uint32
	// The kernel reads one float of each item and writes one class for each, so it stays in bounds.
	kernel.Classify(&p.classes[0], &atOrAbove, &items[0].Point[axis], int(unsafe.Sizeof(items[0])), len(items), &lanes)

	s.count = len(pivots) + 1
	start := 0
	for i, above := range &atOrAbove {
		s.spans[i] = span{start, start}
		start = len(items) - int(above)
	}
}

// permute fills each share in turn, swapping strangers away to the end of their own.
func (s *shares[P]) permute(classes []uint8) {
	for i := range s.count - 1 {
		for own := &s.spans[i]; own.end < s.spans[i+1].start; {
			here, home := own.end, &s.spans[classes[own.end]]
			s.items[here], s.items[home.end] = s.items[home.end], s.items[here]
			classes[here] = classes[home.end]
			home.end++
		}
	}
	s.spans[s.count-1].end = len(s.items)
}

// scatter appends each item to the share of its class.
func (s *shares[P]) scatter(items []Item[P], classes []uint8) {
	to := s.items
	for i, class := range classes[:len(items)] {
		end := &s.spans[class%width].end
		place := *end
		*end = place + 1
		to[place] = items[i]
	}
}

// trim lets go of the buffers that only a rare, large job needs.
func (p *partitioner[P]) trim() {
	for i, buffer := range p.buffers {
		if cap(buffer) > keptScratch {
			p.buffers[i] = nil
		}
	}
	if cap(p.classes) > keptScratch {
		p.classes = nil
	}
}

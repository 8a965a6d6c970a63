package spatial

import (
	"slices"

	"github.com/unis/unis/spatial/internal/kernel"
	"github.com/unis/unis/spatial/internal/keysort"
)

// frame is a node that bestFirst has opened, and how far it has got among the children.
type frame struct {
	children kernel.ChildDistances
	node     *node
	next     int
}

// bestFirst always goes on with the nearest child of any open node. Each open node waits
// in a heap under its nearest unvisited child, so most children never enter the heap.
func (s *search) bestFirst(root ref) {
	if root.isLeaf() {
		s.scan(root)
		return
	}
	s.frames, s.waiting = s.frames[:0], s.waiting[:0]
	for current := s.open(s.node(root)); s.MayImprove(uint32(current.Value())); {
		f := &s.frames[current.Owner()]
		lane := laneOf(f.children.Order[f.next])
		child, wanted := f.node.child[lane], s.MayImprove(f.children.Distance[lane])

		if wanted && f.next == 0 {
			s.prefetch(child) // a later child was asked for during its elder's turn
		}
		if f.next++; f.next < width && s.MayImprove(distanceOf(f.children.Order[f.next])) {
			sibling := f.children.Order[f.next]
			current = keysort.New(int32(distanceOf(sibling)), current.Owner())
			s.prefetch(f.node.child[laneOf(sibling)])
		} else {
			current = keysort.New(kernel.Far, 0)
		}
		switch {
		case !wanted:
		case child.isLeaf():
			s.scan(child)
		default:
			s.wait(current)
			current = s.open(s.node(child))
		}
		current = s.nearestOf(current)
	}
}

// open measures a node's children, and returns its key for the heap.
func (s *search) open(n *node) keysort.Key {
	index := len(s.frames)
	if index == cap(s.frames) {
		s.frames = append(s.frames, frame{})
	}
	s.frames = s.frames[:index+1]
	f := &s.frames[index]
	f.node, f.next = n, 0
	s.measure(&f.children, n, 0)
	return keysort.New(int32(distanceOf(f.children.Order[0])), uint32(index))
}

// wait adds a key to the heap, unless it is too far to matter.
func (s *search) wait(key keysort.Key) {
	if !s.MayImprove(uint32(key.Value())) {
		return
	}
	heap := append(s.waiting, key) //nolint:gocritic // stored back below
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2] > key; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], s.waiting = key, heap
}

// nearestOf returns the nearest of key and the heap's keys, and leaves the rest in the heap.
func (s *search) nearestOf(key keysort.Key) keysort.Key {
	heap := s.waiting
	if len(heap) == 0 || key.Value() <= heap[0].Value() {
		return key
	}
	nearest, i := heap[0], 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1] < heap[child] {
			child++
		}
		if heap[child] >= key {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = key
	return nearest
}

// inFlight is how many nodes and leaves levelOrder has on their way from memory.
// The processor drops requests when there are many more.
const inFlight = 10

// levelOrder visits the tree level by level, so it knows well ahead what it will read.
//
// In that order a cap of K cannot narrow the search until it is nearly over. So levelOrder gives
// up, and reports false, once it has met far more nodes and leaves than K points would fill.
func (s *search) levelOrder(root ref) bool {
	const slack, pointsPerLeaf = 3 * width, leafSize / 4 // A ball takes only part of most leaves.
	longest := slack + s.K/pointsPerLeaf
	queue := append(s.waiting[:0], keysort.New(0, uint32(root))) //nolint:gocritic // stored back below
	var children kernel.ChildDistances
	for head, asked := 0, 1; head < len(queue) && len(queue) <= longest; head++ {
		for ; asked < min(len(queue), head+inFlight); asked++ {
			kernel.PrefetchLater(s.footprint(ref(queue[asked].Owner())))
		}
		r := ref(queue[head].Owner())
		if !s.MayImprove(uint32(queue[head].Value())) {
			continue
		}
		if r.isLeaf() {
			s.scan(r)
			continue
		}
		n := s.node(r)
		s.measure(&children, n, 0)
		if nearest := laneOf(children.Order[0]); !s.MayImprove(distanceOf(children.Order[1])) {
			// Near the root the ball seldom meets a second child.
			if distance := children.Distance[nearest]; s.MayImprove(distance) {
				queue = append(queue, keysort.New(int32(distance), uint32(n.child[nearest])))
			}
			continue
		}
		end := len(queue)
		queue = slices.Grow(queue, width)[:end+width]
		for lane, distance := range &children.Distance { // in the order of their storage
			queue[end] = keysort.New(int32(distance), uint32(n.child[lane]))
			end += one(s.MayImprove(distance))
		}
		queue = queue[:end]
	}
	s.waiting = queue
	return len(queue) <= longest
}

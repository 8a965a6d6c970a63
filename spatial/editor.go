package spatial

import (
	"math/bits"
	"sync"
)

// forkSize is the fewest points that are worth handing to another core.
const forkSize = 2048

// editor is one goroutine's means of changing a tree. Its methods take a subtree's ref
// and return the subtree that replaces it.
type editor[P Point] struct {
	allocator
	partitioner[P]
	cutter
	tree *Tree[P]
	idle chan *editor[P] // the tree's other editors, when they have no work

	bulk bool // a first build packs leaves full; later ones leave room to grow
}

// newEditor returns a tree's first editor, with one idle for each further worker.
func newEditor[P Point](t *Tree[P]) *editor[P] {
	idle := make(chan *editor[P], max(0, t.workers-1))
	for range cap(idle) {
		idle <- &editor[P]{allocator: allocator{store: t.store}, tree: t, idle: idle}
	}
	return &editor[P]{allocator: allocator{store: t.store}, tree: t, idle: idle}
}

// fill adds each share to a lane of n, counting from first. Large shares go to idle editors.
func (e *editor[P]) fill(n *node, first int, shares *shares[P]) {
	var forks *sync.WaitGroup
	for mask := shares.occupied(); mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros32(mask)
		share := shares.part(i)
		if other := e.idleWorker(len(share), len(shares.items)-shares.spans[i].end); other != nil {
			if forks == nil {
				forks = new(sync.WaitGroup)
			}
			other.fork(forks, n, first+i, share)
			continue
		}
		e.fillLane(n, first+i, share)
	}
	if forks != nil {
		forks.Wait()
	}
}

// fillLane inserts items into a child, or builds the child if its lane is empty.
func (e *editor[P]) fillLane(n *node, lane int, items []Item[P]) {
	var s subtree
	if n.size[lane] == 0 {
		s = e.build(items)
	} else {
		s = e.insert(n.child[lane], items)
	}
	n.setLane(lane, &s, dimension[P]())
}

// idleWorker returns an idle editor, if there is one and the job is worth it. A job that is
// much larger than what the caller has left would leave it waiting, and is shared out lower down.
func (e *editor[P]) idleWorker(points, left int) *editor[P] {
	if points < forkSize || 2*points > 3*left {
		return nil
	}
	select {
	case other := <-e.idle:
		other.bulk = e.bulk
		return other
	default:
		return nil
	}
}

// fork works on one child in the background, and then makes e idle again.
func (e *editor[P]) fork(forks *sync.WaitGroup, n *node, lane int, share []Item[P]) {
	forks.Go(func() {
		e.fillLane(n, lane, share)
		e.finish()
		e.idle <- e
	})
}

// finish ends the editor's part in an update.
func (e *editor[P]) finish() {
	e.flush()
	e.partitioner.trim()
	e.cutter.trim()
}

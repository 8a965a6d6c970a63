package spatial

// Snapshot is a tree as it was at one moment. Any goroutine may search it, with no lock,
// while the tree's writer goes on: the writer copies what it changes.
//
// Until it is released, a snapshot keeps from reuse the storage that the tree has since
// let go, which is at most one copy of the tree.
type Snapshot[P Point] struct {
	View[P]
	pin pin
}

// Snapshot returns the tree's present state, with the caller as its one holder. It copies
// nothing. It counts as a write, so only the writer may call it.
func (t *Tree[P]) Snapshot() *Snapshot[P] {
	s := &Snapshot[P]{View: t.View}
	s.pin.holders.Store(1)
	if t.store != nil {
		t.store.reclaim()
		t.store.addPin(&s.pin)
	}
	return s
}

// Retain adds a holder. It reports false, and adds none, if the last holder has already
// released the snapshot; a reader then fetches the newer one.
func (s *Snapshot[P]) Retain() bool {
	for {
		holders := s.pin.holders.Load()
		if holders <= 0 {
			return false
		}
		if s.pin.holders.CompareAndSwap(holders, holders+1) {
			return true
		}
	}
}

// Release removes a holder, who must not use the snapshot afterwards.
// It panics if there is none.
func (s *Snapshot[P]) Release() {
	if s.pin.holders.Add(-1) < 0 {
		panic("spatial: a snapshot was released more often than it was held")
	}
}

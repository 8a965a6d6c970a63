package voxel

// An IncrementalSnapshot visits every record as it was at one moment, a little at a time,
// while the set goes on changing. A page of records that is about to change is visited first.
type IncrementalSnapshot struct {
	of      *records
	visit   func(*Record)
	issued  uint32
	visited []bool // There is one for each page that existed at the start.
	next    int
}

// pagesPerStep keeps a step to a fraction of a millisecond.
const pagesPerStep = 16

// StartSnapshot begins to pass each present record to visit, once and in no particular
// order. The calls come from [IncrementalSnapshot.Step] and from methods that change the set.
// One snapshot must be finished before the next starts.
func (r *records) StartSnapshot(visit func(*Record)) *IncrementalSnapshot {
	r.snapshot = &IncrementalSnapshot{of: r, visit: visit, issued: r.issued, visited: make([]bool, len(r.pages))}
	return r.snapshot
}

// Step visits some more records, and reports whether the snapshot is finished.
// It counts as a change to the set.
func (c *IncrementalSnapshot) Step() (finished bool) {
	for end := min(c.next+pagesPerStep, len(c.visited)); c.next < end; c.next++ {
		c.visitPage(c.next)
	}
	if c.next < len(c.visited) {
		return false
	}
	c.of.snapshot = nil
	return true
}

func (c *IncrementalSnapshot) visitPage(page int) {
	if page >= len(c.visited) || c.visited[page] {
		return
	}
	c.visited[page] = true
	first := uint32(page * pageRecords)
	for id := max(first, rings); id < min(first+pageRecords, c.issued); id++ {
		if record := c.of.At(id); record.older != vacant {
			c.visit(record)
		}
	}
}

package voxel

// A Census visits every record as it was at one moment, a little at a time, while the
// set goes on changing. A page of records that is about to change is visited first.
type Census struct {
	of      *records
	visit   func(*Record)
	issued  uint32
	counted []bool // There is one for each page that existed at the start.
	next    int
}

// pagesPerStep keeps a step to a fraction of a millisecond.
const pagesPerStep = 16

// StartCensus begins to pass each present record to visit, once and in no particular
// order. The calls come from [Census.Step] and from methods that change the set.
// A census must be finished before the next starts.
func (r *records) StartCensus(visit func(*Record)) *Census {
	r.census = &Census{of: r, visit: visit, issued: r.issued, counted: make([]bool, len(r.pages))}
	return r.census
}

// Step visits some more records, and reports whether the census is finished.
// It counts as a change to the set.
func (c *Census) Step() (finished bool) {
	for end := min(c.next+pagesPerStep, len(c.counted)); c.next < end; c.next++ {
		c.count(c.next)
	}
	if c.next < len(c.counted) {
		return false
	}
	c.of.census = nil
	return true
}

func (c *Census) count(page int) {
	if page >= len(c.counted) || c.counted[page] {
		return
	}
	c.counted[page] = true
	first := uint32(page * pageRecords)
	for id := max(first, 1); id < min(first+pageRecords, c.issued); id++ {
		if record := c.of.At(id); record.older != vacant {
			c.visit(record)
		}
	}
}

package livemap

// Change says what one scan did.
type Change struct {
	// Each of the scan's points was added, fell in a voxel that was taken and refreshed
	// it, or was filtered out. Points past MaxPoints in one scan count as refreshing.
	Added, Refreshed, Filtered int
	// Cleared counts the map's points that the scan saw through, and Forgotten those
	// that went for their age, their distance or the cap.
	Cleared, Forgotten int
	// Usable says that some beam measured a range outside the robot's body, and Flat that
	// the scan was a 2-D one.
	Usable, Flat bool
}

// Insert prepares a scan and integrates it, for a caller that has only one sensor.
func (m *Map) Insert(s Scan) (Change, error) {
	m.inserting.Lock()
	defer m.inserting.Unlock()
	o, err := m.source.Prepare(s, m.Settings())
	if err != nil {
		return Change{}, err
	}
	return m.Integrate(o)
}

// Integrate takes an observation into the map. Requests see all of its effects at once.
// If it returns an error, the map is as it was.
func (m *Map) Integrate(o *Observation) (Change, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	s, change := &o.scan, o.change
	changed, err := m.follow(s.place())
	if err != nil {
		return Change{}, err
	}
	m.clock.advance(s.Time)
	if o.hasGround && o.ground != m.ground {
		m.ground, changed = o.ground, true
	}

	clears := o.clears && m.settings.ClearSeenThrough
	if clears {
		change.Cleared = m.clearMissed(o) + m.clearUnder(s.Base)
	}
	marked := m.mark(o)
	change.Added, change.Refreshed, change.Filtered = marked.added, marked.offered-marked.added, len(s.Points)-marked.offered
	if clears {
		change.Cleared += m.clearCandidates(s)
	}
	if clears && s.Flat {
		change.Cleared += m.clearWalkers()
	}
	m.stats.Cleared += uint64(change.Cleared)
	change.Forgotten = m.crop(s.Base.Translation) + m.expire() + m.evict()

	m.free.Add(&o.free, m.clock.elapsed)
	m.publishIf(changed || change.Added+marked.altered+change.Cleared+change.Forgotten > 0)
	return change, nil
}

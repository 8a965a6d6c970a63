package floor

// patch is a cell whose returns are level enough to be ground.
type patch struct {
	ring             int
	distance, height float32
}

// findPatches lists each sector's patches from the sensor outwards.
func (f *Finder) findPatches(sensorHeight float32) {
	for ring := range f.used {
		// Range noise grows with the square of the range, and the share of it that is
		// vertical shrinks as the beam flattens. A small error in the tilt adds to that.
		distance := distanceOf(ring)
		f.noise[ring] = min((0.004+0.0075*abs(sensorHeight))*sqrt(distance*distance+sensorHeight*sensorHeight), 0.15)
	}
	f.patches = f.patches[:0]
	for sector := range sectors {
		for ring, c := range f.sector(sector) {
			spread := c.high - c.low
			if spread >= 0 && spread <= unevenness+2*f.noise[ring] {
				f.patches = append(f.patches, patch{ring, distanceOf(ring), c.low + min(spread/2, f.noise[ring])})
			}
		}
		f.starts[sector+1] = len(f.patches)
	}
}

func (f *Finder) patchesOf(sector int) []patch { return f.patches[f.starts[sector]:f.starts[sector+1]] }

// follow traces the ground through a sector, and leaves in each cell the heights of floor.
// Where no patch continues the ground, it is taken to stay level.
func (f *Finder) follow(cells []cell, patches []patch) {
	ground, ring := patch{height: f.plane.height}, 0
	// A clear slope goes on behind whatever hides it. It is measured from the anchor.
	const trendRun, gentlest = 0.4, 0.05
	anchor, trend := ground, float32(0)
	for i, p := range patches {
		// The ground may also have begun to slope where it was hidden, as in the blind zone. The
		// top of a step is level, so it cannot be traced back to the ground before it.
		rise, step, slope := p.height-ground.height, unevenness+f.noise[p.ring]/4, float32(0)
		if ground.distance == 0 {
			step = unevenness + f.noise[p.ring] // The plane is only the mean of all sectors.
		}
		if abs(rise) > step {
			gap := p.distance - ground.distance
			if slope = trend; abs(rise-slope*gap) > step {
				slope = slopeAt(patches[i:])
			}
			if slope*rise <= 0 || abs(rise) > abs(slope)*gap+step {
				continue
			}
		}
		if run := p.distance - anchor.distance; run > trendRun {
			if trend, anchor = (p.height-anchor.height)/run, p; abs(trend) < gentlest {
				trend = 0
			}
		}
		for ; ring < p.ring; ring++ {
			height := ground.height
			if traced := p.height - slope*(p.distance-distanceOf(ring)); slope*(traced-height) > 0 {
				height = traced
			}
			cells[ring] = f.floorAt(ring, height)
		}
		ground = p
	}
	for ; ring < len(cells); ring++ {
		cells[ring] = f.floorAt(ring, ground.height)
	}
	// Past a crest the ground falls out of sight, and shows again only here and there.
	for _, p := range patches {
		if c := &cells[p.ring]; p.height < c.low+thickness && p.height > c.low-steepest*p.distance {
			c.low = p.height - thickness
		}
	}
}

// floorAt returns the heights that count as floor where the ground is at the given one.
func (f *Finder) floorAt(ring int, ground float32) cell {
	tolerance := thickness + f.noise[ring]
	return cell{ground - 2*tolerance, ground + tolerance}
}

// slopeAt returns the slope on which the first three patches agree, or 0 if they do not, or
// lie too far apart to be one surface.
func slopeAt(patches []patch) float32 {
	if len(patches) < 3 {
		return 0
	}
	a, b, c := patches[0], patches[1], patches[2]
	near, far := (b.height-a.height)/(b.distance-a.distance), (c.height-b.height)/(c.distance-b.distance)
	if near*far <= 0 || abs(near) > steepest || abs(far) > steepest || c.distance > 0.5+1.3*a.distance {
		return 0
	}
	if abs(near) > 2*abs(far) || abs(far) > 2*abs(near) {
		return 0
	}
	return (c.height - a.height) / (c.distance - a.distance)
}

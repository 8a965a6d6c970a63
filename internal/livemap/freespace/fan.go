package freespace

import "math"

const (
	// Directions round the vertical are counted in sectors, anticlockwise from x.
	sectors          = 2048
	radiansPerSector = 2 * math.Pi / sectors

	// Space between neighbouring beams counts as seen while they are at most widestSpacing
	// apart. Where beams are missing, something dark may stand, so only a gap too narrow
	// for a pole counts.
	widestSpacing = 0.15
	widestHole    = 0.025

	// Wedges whose ends differ by no more than sameEnd are drawn as one, up to widestWedge
	// sectors.
	sameEnd     = 0.02
	widestWedge = 32
)

// directions holds the unit vector through the middle of each sector.
var directions = func() (table [sectors]point) {
	for i := range table {
		sin, cos := math.Sincos(float64(i) * radiansPerSector)
		table[i] = point{float32(cos), float32(sin)}
	}
	return table
}()

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// span is a range of horizontal distances from the sensor. The zero value is empty.
type span struct{ near, far float32 }

func (s span) empty() bool { return s.far <= s.near }

func (s span) intersect(t span) span {
	if t.near > s.near {
		s.near = t.near
	}
	if t.far < s.far {
		s.far = t.far
	}
	return s
}

// spoke is a sector in which a scan has beams.
type spoke struct {
	sector int
	// limit is how far the wedge up to the next spoke is narrow enough to count as seen.
	limit float32
}

// fan is a scan's spokes in order.
type fan []spoke

func (f fan) gapAfter(i int) int {
	if i+1 < len(f) {
		return f[i+1].sector - f[i].sector
	}
	return f[0].sector + sectors - f[i].sector
}

// setLimits tells the sensor's own spacing from holes. Rounding to sectors may widen a
// gap by slack.
func (f fan) setLimits(slack int) {
	var gaps histogram
	for i := range f {
		gaps.add(f.gapAfter(i))
	}
	usual := gaps.quantile(0.5)
	for i := range f {
		gap, width := f.gapAfter(i), float32(widestHole)
		if gap <= usual+max(usual/2, slack) {
			width = widestSpacing
		}
		if gap > sectors/16 {
			width = 0
		}
		f[i].limit = min(width/(float32(gap)*radiansPerSector), Range)
	}
}

// draw outlines what was seen at one height. The beams of spoke i crossed seen[i*stride]
// there, and the wedge between two spokes is seen where both are.
func (f fan) draw(c *canvas, seen []span, stride int) {
	wedge := func(i int) span {
		next := i + 1
		if next == len(f) {
			next = 0
		}
		return seen[i*stride].intersect(seen[next*stride]).intersect(span{0, f[i].limit})
	}
	var first, previous span
	for i := 0; i < len(f); {
		from, lead := f[i].sector, wedge(i)
		joined := lead
		for i++; i < len(f); i++ {
			w := wedge(i)
			if lead.empty() != w.empty() || !lead.empty() && (abs(w.far-lead.far) > sameEnd ||
				abs(w.near-lead.near) > sameEnd || f[i].sector+f.gapAfter(i)-from > widestWedge) {
				break
			}
			joined = joined.intersect(w)
		}
		if from == f[0].sector {
			first = joined
		} else {
			drawStep(c, directions[from], previous, joined)
		}
		drawEnds(c, directions[from], directions[f[i%len(f)].sector], joined)
		previous = joined
	}
	drawStep(c, directions[f[0].sector], previous, first)
}

// drawEnds draws the near and far ends of a wedge.
func drawEnds(c *canvas, from, to point, s span) {
	if s.empty() {
		return
	}
	c.edge(c.along(from, s.far), c.along(to, s.far))
	if s.near > 0 {
		c.edge(c.along(from, s.near), c.along(to, s.near))
	}
}

// drawStep draws the parts of the side between two wedges that only one of them has.
func drawStep(c *canvas, direction point, a, b span) {
	if !a.intersect(b).empty() {
		a, b = span{min(a.near, b.near), max(a.near, b.near)}, span{min(a.far, b.far), max(a.far, b.far)}
	}
	if !a.empty() {
		c.edge(c.along(direction, a.near), c.along(direction, a.far))
	}
	if !b.empty() {
		c.edge(c.along(direction, b.near), c.along(direction, b.far))
	}
}

// histogram counts the gaps between beams. The last element counts all the wider ones.
type histogram [64]int

func (h *histogram) add(gap int) { h[min(gap, len(h)-1)]++ }

func (h *histogram) quantile(share float64) int {
	total := 0
	for _, count := range h {
		total += count
	}
	left := int(share * float64(total))
	for gap, count := range h {
		if left -= count; left < 0 {
			return gap
		}
	}
	return 0
}

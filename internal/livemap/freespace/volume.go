package freespace

import (
	"slices"
)

const (
	// heightsReach is how far above and below the base frame layers are kept. The ground
	// may lie far below, since the base frame can be a lidar on a car's roof.
	heightsReach = 2.4
	levels       = 96 // This is 2*heightsReach/CellSize.
)

// beam is the nearest beam of one cell of the image.
type beam struct{ slope, reach float32 }

// addVolume adds what a camera or a 3-D lidar saw, as a level slice every [CellSize].
func (l *Look) addVolume(s *Scan) {
	im := &l.image
	if im.build(s); im.top < im.bottom {
		return
	}
	lowest := levelAt(s.Base.Translation.Z-heightsReach, false)
	slicer := newSlicer(lowest.middle()-s.Sensor.Translation.Z, im.widestGap())
	l.fan, l.seen = l.fan[:0], l.seen[:0]
	for i := range columns {
		column := im.column(i)
		if slices.Max(column) == 0 {
			continue
		}
		l.fan, l.seen = append(l.fan, spoke{sector: i * sectorsPerColumn}), append(l.seen, make([]span, levels)...)
		slicer.slice(column, im.bottom, (*[levels]span)(l.seen[len(l.seen)-levels:]))
		clear(column)
	}
	if len(l.fan) < 2 {
		return
	}
	l.fan.setLimits(sectorsPerColumn)
	for i, used := range slicer.used {
		if used {
			l.fan.draw(l.canvas, l.seen[i:], levels)
			l.addLayer(lowest.step+int32(i), lowest.step+int32(i))
		}
	}
}

// widestGap returns the most rows that lie between a sensor's neighbouring beams. A wider
// gap is a hole, where beams had no return.
func (im *image) widestGap() int {
	const everyNth = 7
	var gaps histogram
	for i := 0; i < columns; i += everyNth {
		previous := -1
		for row, nearest := range im.column(i) {
			if nearest == 0 {
				continue
			}
			if previous >= 0 {
				gaps.add(row - previous)
			}
			previous = row
		}
	}
	return gaps.quantile(0.9) + 1
}

// slicer finds, for each height, the longest span that one column's beams cross.
type slicer struct {
	heights   [levels]float32 // They count from the sensor, and rise.
	firstUp   int             // The first height that is not below the sensor.
	widestGap int
	used      [levels]bool
	run       [rows]beam
}

func newSlicer(lowest float64, widestGap int) slicer {
	s := slicer{widestGap: widestGap}
	for i := range s.heights {
		if s.heights[i] = float32(lowest + float64(i)*CellSize); s.heights[i] < 0 {
			s.firstUp = i + 1
		}
	}
	return s
}

// slice cuts a column, whose first cell is in the given row, into runs of beams with no
// hole between them, and follows the heights through each.
func (s *slicer) slice(column []nearness, firstRow int, seen *[levels]span) {
	count, previous := 0, 0
	for i, nearest := range column {
		if nearest == 0 {
			continue
		}
		if i-previous > s.widestGap {
			s.follow(s.run[:count], seen)
			count = 0
		}
		s.run[count], previous = beam{slopes[firstRow+i], nearest.reach()}, i
		count++
	}
	s.follow(s.run[:count], seen)
}

// follow takes a run of beams, lowest first, and treats the heights below and above the
// sensor as mirror images.
func (s *slicer) follow(run []beam, seen *[levels]span) {
	if len(run) < 2 {
		return
	}
	s.followSide(run, 0, 0, s.firstUp, 1, seen)
	s.followSide(run, len(run)-1, levels-1, s.firstUp-1, -1, seen)
}

// followSide follows the heights on one side of the sensor, from the outermost up to end.
//
// A level line that leads away from the sensor enters the view at the steepest beam, and
// then crosses ever shallower ones. It is seen until it meets a pair of beams of which one
// ends before it. Heights far from the sensor's meet each pair farther out, so they stop
// first, and one pass over the beams settles them all.
func (s *slicer) followSide(run []beam, at, height, end, step int, seen *[levels]span) {
	mirror := float32(-step)
	steepest := mirror * run[at].slope
	if steepest <= 0 {
		return
	}
	for ; height != end; at += step {
		this := mirror * run[at].slope
		var reach, shallower float32 // Past the last beam, every height stops.
		if next := at + step; next >= 0 && next < len(run) {
			shallower = mirror * run[next].slope
			reach = max(min(run[at].reach, run[next].reach, widestSpacing/(this-shallower)), 0)
		}
		for ; height != end && mirror*s.heights[height] >= reach*shallower; height += step {
			h := mirror * s.heights[height]
			crossed, best := span{h / steepest, max(reach, h/this)}, &seen[height]
			if crossed.near < Range && crossed.far-crossed.near > best.far-best.near {
				*best, s.used[height] = crossed, true
			}
		}
	}
}

package navigate

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/freespace"
)

const (
	// fringe is how far round an obstacle's point, in metres, no column is free. A pole
	// may be that much thicker than its few points show.
	fringe = 0.03
	// hiddenDepth is how many columns an obstacle may go on for behind its visible side.
	hiddenDepth = 10
	// Points whose heights round to one multiple of heightStep spread together.
	heightStep = freespace.CellSize / 2
	// mostKnown bounds the answers that one request keeps.
	mostKnown = 4096
)

// openSpace says which columns are free in a band, from what was seen empty and from the
// obstacles. It remembers its answers, and serves one request.
//
// A column is free if it was seen empty at some height in the band, and no obstacle may
// reach into it. The second part matters where a 2-D lidar looks over a low box of which
// a camera has seen one side: the box may go on wherever nothing has looked at its height.
type openSpace struct {
	snapshot *livemap.Snapshot
	known    map[tileInBand]*freespace.Bits
	// last spares most look-ups in known.
	last     tileInBand
	lastFree *freespace.Bits
	leaf     []item
}

// tileInBand has the band rounded to centimetres, so that nearly equal bands share an answer:
// inwards for what was seen, and outwards for the obstacles.
type tileInBand struct {
	tile         freespace.Tile
	inner, outer livemap.Interval
}

func newOpenSpace(s *livemap.Snapshot) *openSpace {
	return &openSpace{snapshot: s, known: map[tileInBand]*freespace.Bits{}}
}

// tile returns a tile's free columns. The caller does not change them.
func (o *openSpace) tile(t freespace.Tile, band livemap.Interval) *freespace.Bits {
	const slack = 1e-4
	up := func(height float64) float64 { return math.Ceil(100*(height-slack)) / 100 }
	down := func(height float64) float64 { return math.Floor(100*(height+slack)) / 100 }
	key := tileInBand{t, livemap.Interval{Min: up(band.Min), Max: down(band.Max)}, livemap.Interval{Min: down(band.Min), Max: up(band.Max)}}
	if o.lastFree == nil || key != o.last {
		free := o.known[key]
		if free == nil {
			if free = o.judge(key); len(o.known) == mostKnown {
				clear(o.known)
			}
			o.known[key] = free
		}
		o.last, o.lastFree = key, free
	}
	return o.lastFree
}

func (o *openSpace) judge(key tileInBand) *freespace.Bits {
	view, t, low, high := o.snapshot.Free, key.tile, key.inner.Min, key.inner.Max
	free := view.Within(t, low, high)
	if free.Empty() {
		return &free
	}
	seen := patchRound(t, func(t freespace.Tile) freespace.Bits { return view.Within(t, low, high) })
	// An obstacle with empty space seen all round its column was overlooked from some height.
	amidSeen := seen.shrunk()
	var taken patch
	overlooked := map[float64]*patch{}
	o.eachObstacle(t, key.outer, func(x, y, height float64) {
		const reach = fringe / freespace.CellSize
		taken.addBox(x-reach, x+reach, y-reach, y+reach)
		if amidSeen.has(int(x), int(y)) {
			step := math.Round(height / heightStep)
			if overlooked[step] == nil {
				overlooked[step] = new(patch)
			}
			overlooked[step].addBox(x, x, y, y)
		}
	})
	taken.unite(hiddenParts(view, t, overlooked))
	taken.removeFrom(&free)
	return &free
}

// hiddenParts returns the columns into which overlooked obstacles may go on. They are
// given by their heights, in multiples of heightStep.
func hiddenParts(view *freespace.View, t freespace.Tile, overlooked map[float64]*patch) *patch {
	// A pole has had empty space seen all round it at some height, and a speck stands alone.
	// Neither is the side of something larger.
	var all, small, hidden patch
	empty := make(map[float64]*patch, len(overlooked))
	for step, columns := range overlooked {
		empty[step] = new(patchRound(t, func(t freespace.Tile) freespace.Bits { return view.Below(t, step*heightStep) }))
		small.unite(new(columns.intersection(new(empty[step].shrunk()))))
		all.unite(columns)
	}
	small.spread(1, new(patch))
	small.unite(new(all.lone()))
	for step, columns := range overlooked {
		if columns.subtract(&small); *columns != (patch{}) {
			columns.spread(hiddenDepth, empty[step])
			hidden.unite(columns)
		}
	}
	return &hidden
}

// eachObstacle visits the obstacles in the patch round a tile, with x and y in its columns.
func (o *openSpace) eachObstacle(t freespace.Tile, band livemap.Interval, visit func(x, y, height float64)) {
	const border, side = patchBorder * freespace.CellSize, patchSide * freespace.CellSize
	least := r3.Sub(r3.Vec{X: t.Corner().X - border, Y: t.Corner().Y - border, Z: band.Min}, o.snapshot.Origin)
	most := r3.Vec{X: least.X + side, Y: least.Y + side, Z: band.Max - o.snapshot.Origin.Z}
	w := walker{leaf: o.leaf}
	w.enter = func(b box) bool {
		return float64(b.Max[2]) >= least.Z && float64(b.Min[2]) <= most.Z && float64(b.Max[0]) >= least.X &&
			float64(b.Min[0]) <= most.X && float64(b.Max[1]) >= least.Y && float64(b.Min[1]) <= most.Y
	}
	w.visit = func(p [3]float32) bool {
		x, y, z := (float64(p[0])-least.X)/freespace.CellSize, (float64(p[1])-least.Y)/freespace.CellSize, float64(p[2])
		if z >= least.Z && z <= most.Z && x >= 1 && x < patchSide-1 && y >= 1 && y < patchSide-1 {
			visit(x, y, z+o.snapshot.Origin.Z)
		}
		return true
	}
	w.walk(o.snapshot)
	o.leaf = w.leaf
}

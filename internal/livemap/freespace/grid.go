package freespace

import (
	"maps"
	"math"
	"slices"
	"time"
)

// Grid gathers what scans saw empty. The zero value is empty and has no limits but
// [MaxBytes]. It is for one goroutine, and its times never go back.
type Grid struct {
	tiles  tiles
	limits Limits
	window window
	bytes  int
	oldest time.Duration // No layer is older.

	intrusions intrusions
	contents   *contentsID

	// view shows the present tiles, and is nil after a change.
	view *View
	// epoch counts the views. A stack or region of an earlier epoch belongs to a view, and
	// is copied before it changes.
	epoch uint64
}

// View returns the present state. It is the same pointer until something changes.
func (g *Grid) View() *View {
	if g.view == nil {
		g.view = &View{g.tiles}
		g.epoch++
	}
	return g.view
}

// Bytes returns the memory that the grid holds.
func (g *Grid) Bytes() int { return g.bytes }

// Clear forgets everything.
func (g *Grid) Clear() { *g = Grid{limits: g.limits} }

// Add takes in a look, and forgets what is now too old, too far or too much.
func (g *Grid) Add(l *Look, now time.Duration) {
	g.Expire(now)
	g.intrusions.advance(now)
	g.follow(l.robot)
	if g.contents == nil {
		g.contents = new(contentsID)
	}
	if l.waiting && l.pace.overdue(g, now) {
		l.outline()
	}
	if !l.waiting {
		l.pace.record(g, now)
	}
	for i := range l.patches {
		p := l.patches[i]
		if p.since = now; g.window.clip(p.tile, &p.cells) {
			g.add(&p)
		}
	}
	g.evict()
}

// add merges a patch into a recent enough layer of its level, or else starts a new one.
func (g *Grid) add(p *patch) {
	if s := g.tiles.at(p.tile); s != nil {
		s.seen = max(s.seen, p.since)
		for i := len(s.layers) - 1; i >= 0; i-- {
			l := &s.layers[i]
			if l.level != p.level || !g.limits.sameGeneration(l.since, p.since) {
				continue
			}
			if !l.cells.covers(&p.cells) {
				g.own(p.tile).layers[i].merge(&p.layer)
				g.oldest = min(g.oldest, p.since)
			}
			return
		}
	}
	g.push(p)
}

// push makes a patch a layer of its own.
func (g *Grid) push(p *patch) {
	s := g.own(p.tile)
	g.bytes -= s.bytes()
	s.layers, s.seen, g.oldest = append(s.layers, p.layer), max(s.seen, p.since), min(g.oldest, p.since)
	g.bytes += s.bytes()
}

// own returns a tile's stack, which it makes if there is none, ready to be changed.
func (g *Grid) own(t Tile) *stack {
	old := g.tiles.at(t)
	if old != nil && old.epoch == g.epoch {
		return old
	}
	r, index := g.ownRegion(t)
	s := &stack{epoch: g.epoch, seen: math.MinInt64}
	if old != nil {
		s.layers, s.seen = slices.Clone(old.layers), old.seen
		g.bytes -= old.bytes()
	} else {
		r.count++
	}
	r.stacks[index] = s
	g.bytes += s.bytes()
	return s
}

func (g *Grid) ownRegion(t Tile) (r *region, index int) {
	if g.view != nil {
		g.tiles, g.view = maps.Clone(g.tiles), nil
	}
	if g.tiles == nil {
		g.tiles = tiles{}
	}
	key, index := t.place()
	switch r = g.tiles[key]; {
	case r == nil:
		r = new(region)
		g.bytes += regionBytes
	case r.epoch != g.epoch:
		r = new(*r)
	default:
		return r, index
	}
	r.epoch, g.tiles[key] = g.epoch, r
	return r, index
}

// drop forgets a tile that the grid has.
func (g *Grid) drop(t Tile) {
	r, index := g.ownRegion(t)
	g.bytes -= r.stacks[index].bytes()
	r.stacks[index] = nil
	if r.count--; r.count == 0 {
		key, _ := t.place()
		delete(g.tiles, key)
		g.bytes -= regionBytes
	}
}

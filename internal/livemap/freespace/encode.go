package freespace

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/unis/unis/internal/limits"
)

// record is one layer of one tile as it is saved: little-endian, with no padding.
type record struct {
	Tile      Tile
	Low, High float32
	Age       float32 // In seconds.
	Flat      bool
	Cells     Bits
}

const (
	recordBytes = 149
	// MaxEncodedBytes bounds the result of [View.Encode], since a record is smaller than a
	// layer in memory.
	MaxEncodedBytes = MaxBytes
	oldestAge       = 365 * 24 * time.Hour
)

// Encode returns the view's layers, oldest first, with their ages at the given time.
func (v *View) Encode(now time.Duration) []byte {
	if v == nil {
		return nil
	}
	var records []record
	for tile, s := range v.tiles.all() {
		for _, l := range s.layers {
			records = append(records, record{tile, l.low, l.high, float32(max(now-l.since, 0).Seconds()), l.level.flat, l.cells})
		}
	}
	slices.SortStableFunc(records, func(a, b record) int {
		return cmp.Or(cmp.Compare(b.Age, a.Age), cmp.Compare(a.Tile.Y, b.Tile.Y), cmp.Compare(a.Tile.X, b.Tile.X))
	})
	data, err := binary.Append(make([]byte, 0, len(records)*recordBytes), binary.LittleEndian, records)
	if err != nil {
		panic(fmt.Sprintf("a record has no fixed size: %v", err))
	}
	return data
}

// Decode returns the grid that [View.Encode] saved, as if that was at time 0. See [Grid.Resume].
func Decode(data []byte) (*Grid, error) {
	if len(data) > MaxEncodedBytes || len(data)%recordBytes != 0 {
		return nil, fmt.Errorf("the free space has %d bytes, but must have a multiple of %d, up to %d", len(data), recordBytes, MaxEncodedBytes)
	}
	records := make([]record, len(data)/recordBytes)
	if _, err := binary.Decode(data, binary.LittleEndian, records); err != nil {
		return nil, fmt.Errorf("the free space: %w", err)
	}
	g := new(Grid)
	for i, r := range records {
		corner := r.Tile.Corner()
		if !(max(math.Abs(corner.X), math.Abs(corner.Y), float64(abs(r.Low)), float64(abs(r.High))) <= 2*limits.Coordinate && r.Low <= r.High && r.Age >= 0) {
			return nil, fmt.Errorf("layer %d of the free space has an impossible place, height or age", i)
		}
		age := time.Duration(min(float64(r.Age), oldestAge.Seconds()) * float64(time.Second))
		if s := g.tiles.at(r.Tile); s == nil || len(s.layers) < mostLayers {
			g.push(&patch{r.Tile, layer{levelAt(float64(r.Low+r.High)/2, r.Flat), r.Low, r.High, -age, r.Cells}})
			g.evict()
		}
	}
	return g, nil
}

// mostLayers bounds the work that one tile of a file can cause. It is 50 m of heights.
const mostLayers = 1024

// Resume lets the ages of a decoded grid go on from the given time. It comes before any view.
func (g *Grid) Resume(now time.Duration) {
	g.oldest += now
	for _, s := range g.tiles.all() {
		s.seen += now
		for i := range s.layers {
			s.layers[i].since += now
		}
	}
}

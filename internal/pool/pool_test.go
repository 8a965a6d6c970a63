package pool

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFromMetres(t *testing.T) {
	inf := float32(math.Inf(1))
	cases := map[float32]uint16{
		0: 0, 0.0009: 0, 0.5: 500, 1.2345: 1234, 65.5: 65500, 65.6: Farthest, 3e38: Farthest, inf: Farthest,
		-inf: 1, -2: 1, float32(math.NaN()): 0, math.Float32frombits(1 << 31): 0, math.Float32frombits(0xffc00000): 0,
	}
	for _, stride := range []int{4, 12, 16, 22} {
		var data []byte
		var want []uint16
		for range 7 { // The map's order changes, so each case meets several lanes, and the tail.
			for metres, millimetres := range cases {
				data = append(binary.LittleEndian.AppendUint32(data, math.Float32bits(metres)), make([]byte, stride-4)...)
				want = append(want, millimetres)
			}
		}
		got := make([]uint16, len(want))
		if FromMetres(got, data[:len(data)-stride+4], stride); !slices.Equal(got, want) {
			t.Errorf("stride %d: got %v, want %v", stride, got, want)
		}
	}
}

func TestJoinsEqualTheirPlainTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	const n = 5 * lanes
	var below [2][2 * n]uint16
	for i := range 4 * n {
		below[i%2][i/2] = []uint16{0, 1, Farthest, uint16(random.Uint32()), uint16(random.Uint32())}[random.IntN(5)]
	}
	for name, twins := range map[string][2]func(_, _, _, _ *uint16, n int){
		"columns": {joinColumns, joinColumnsGo}, "rows": {joinRows, joinRowsGo},
	} {
		var out [2][2][n + 1]uint16 // Nothing may be written to the last.
		for i, join := range twins {
			join(&out[i][0][0], &out[i][1][0], &below[0][0], &below[1][0], n)
		}
		if out[0] != out[1] {
			t.Errorf("%s: got %v, want %v", name, out[0], out[1])
		}
	}
}

type image struct {
	Grid
	depths []uint16
}

func newImage(width, height int, depth func(column, row int) uint16) image {
	im := image{Grid{width, height, 1.0 / 570}, make([]uint16, width*height)}
	for i := range im.depths {
		im.depths[i] = depth(i%width, i/width)
	}
	return im
}

func (im image) at(column, row int32) int { return int(im.depths[int(row)*im.Width+int(column)]) }

func (im image) pooled(p *Pooler, spacing, maxDepth float64) (all []Tile) {
	for tiles := range p.Pool(im.Grid, func(depths []uint16, row int) { copy(depths, im.depths[row*im.Width:]) }, spacing, maxDepth) {
		all = append(all, tiles...)
	}
	return all
}

func TestEveryPixelHasAKeptOneJustBeforeIt(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var p Pooler
	for range 30 {
		wall, slope := 300+random.IntN(9000), random.IntN(30)
		im := newImage(1+random.IntN(140), 1+random.IntN(20), func(_, row int) uint16 {
			switch random.IntN(60) {
			case 0:
				return uint16(random.Uint32())
			case 1, 2, 3:
				return 0
			}
			return uint16(wall + slope*row + random.IntN(20))
		})
		tiles := im.pooled(&p, 0.05, 100)
		for i, depth := range im.depths {
			column, row := int32(i%im.Width), int32(i/im.Width)
			if depth != 0 && !slices.ContainsFunc(tiles, func(t Tile) bool {
				kept, apart := float64(im.at(t.Column, t.Row)), max(t.Column-column, column-t.Column, t.Row-row, row-t.Row)
				behind := float64(depth) - kept
				return kept > 0 && behind >= 0 && (behind <= 50+4e-6*kept*kept || apart < 4) &&
					float64(apart)*im.Pitch*kept <= 2*max(50, 1e-6*kept*kept)
			}) {
				t.Fatalf("nothing stands for the depth %d at (%d, %d) of %+v", depth, column, row, im.Grid)
			}
		}
	}
}

func TestTilesAreFinerFarAway(t *testing.T) {
	for _, c := range []struct {
		depth             uint16
		spacing, maxDepth float64
		pixels            int
	}{
		{1000, 0.05, 100, 64}, {4000, 0.05, 100, 32}, {6000, 0.05, 100, 16}, {10000, 0.05, 100, 16}, {3000, 0.012, 100, 4}, {2200, 0.005, 100, 1},
		{1200, 0.01, 100, 16}, {1000, 0, 100, 1}, {20000, 0.05, 4, 64}, {Farthest, 0.05, 100, 64}, {20000, 0, 4, 1},
	} {
		tiles := newImage(64, 16, func(_, _ int) uint16 { return c.depth }).pooled(new(Pooler), c.spacing, c.maxDepth)
		if len(tiles)*c.pixels != 64*16 || int(tiles[0].Pixels) != c.pixels {
			t.Errorf("%+v gave %d tiles, the first of them %+v", c, len(tiles), tiles[0])
		}
	}
}

func TestOnlyAWholeTileCountsAsEmpty(t *testing.T) {
	im := newImage(19, 8, func(column, row int) uint16 {
		if column == 1 && row == 1 {
			return 1000
		}
		return 0
	})
	for _, spacing := range []float64{0, 0.05} {
		if tiles := im.pooled(new(Pooler), spacing, 100); len(tiles) != 2 || tiles[0].Pixels == 0 || tiles[1] != (Tile{Column: 12, Row: 4}) {
			t.Errorf("got %+v, want the one reading and the middle of the second tile", tiles)
		}
	}
}

func TestACoarseCameraKeepsItsRaysDense(t *testing.T) {
	im := newImage(64, 16, func(_, _ int) uint16 { return 300 })
	im.Pitch = 1.0 / 140
	if tiles := im.pooled(new(Pooler), 0.05, 100); len(tiles) != 64*16/2 {
		t.Errorf("got %d tiles, want them two pixels wide", len(tiles))
	}
}

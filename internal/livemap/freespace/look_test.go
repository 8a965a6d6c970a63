package freespace

import (
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func stillRoom() *sim.World {
	w := sim.Room()
	w.Walkers, w.Boxes = nil, append(w.Boxes, sim.Ceiling())
	return w
}

func lidarScan(w *sim.World, lidar sim.Lidar, sensor tf.Transform) Scan {
	s := Scan{Flat: true, Sensor: sensor, Base: sensor}
	for i, r := range lidar.Scan(nil, w, 0, sensor, seeded()) {
		sin, cos := math.Sincos(lidar.AngleMin() + float64(i)*lidar.AngleIncrement())
		s.Returns = append(s.Returns, [3]float32{r * float32(cos), r * float32(sin), 0})
	}
	return s
}

func cameraScan(w *sim.World, at sim.Pose) Scan {
	sensor := sim.MiniMec().CameraAt(at)
	return Scan{Returns: sim.Astra(160, 120).Capture(nil, w, 0, sensor, seeded()), Sensor: sensor, Base: at.Transform()}
}

// ring is a 2-D scan of a round room.
func ring(centre r3.Vec, radius float64) Scan {
	s := Scan{Flat: true, Sensor: tf.Transform{Translation: centre}, Base: tf.Transform{Translation: centre}}
	for i := range 720 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 360)
		s.Returns = append(s.Returns, [3]float32{float32(radius * cos), float32(radius * sin), 0})
	}
	return s
}

func lookOf(s Scan) *Look {
	l := new(Look)
	l.Build(s)
	return l
}

func viewOf(s Scan) *View {
	var g Grid
	g.Add(lookOf(s), 0)
	return g.View()
}

func (v *View) free(x, y, low, high float64) bool {
	cell := CellAt(x, y)
	cells := v.Within(cell.Tile(), low, high)
	return cells.Has(cell)
}

// columns yields each free column with its layer.
func (v *View) columns() iter.Seq2[Cell, *layer] {
	return func(yield func(Cell, *layer) bool) {
		for tile, s := range v.tiles.all() {
			for i := range s.layers {
				for y, row := range s.layers[i].cells {
					for ; row != 0; row &= row - 1 {
						if !yield(tile.Cell(bits.TrailingZeros32(row), y), &s.layers[i]) {
							return
						}
					}
				}
			}
		}
	}
}

func (v *View) count() (n int) {
	for range v.columns() {
		n++
	}
	return n
}

func inSight(w *sim.World, from, to r3.Vec) bool {
	way := r3.Sub(to, from)
	return w.Cast(from, r3.Unit(way), 0) > r3.Norm(way)
}

func TestWhatIsFreeIsEmptyAndInSight(t *testing.T) {
	w, at := stillRoom(), sim.Pose{X: 0.31, Y: 0.22, Yaw: 0.1}
	// The pole is thinner than the far beams' spacing, and the map's points answer for it.
	w.Cylinders = slices.DeleteFunc(w.Cylinders, func(c sim.Cylinder) bool { return c == sim.ThinPole() })
	mast := tf.FromRPY(r3.Vec{X: 3, Y: -1, Z: 0.6}, 0.03, 0.2, 1)
	shuffled := cameraScan(w, at)
	seeded().Shuffle(len(shuffled.Returns), func(i, j int) {
		shuffled.Returns[i], shuffled.Returns[j] = shuffled.Returns[j], shuffled.Returns[i]
	})
	for name, c := range map[string]struct {
		scan  Scan
		least int
	}{
		"2-D lidar":        {lidarScan(w, sim.N10(), sim.MiniMec().LaserAt(at)), 15_000},
		"tilted 2-D lidar": {lidarScan(w, sim.N10(), tf.FromRPY(r3.Vec{Z: 0.3}, 0.05, -0.1, 0.4)), 15_000},
		"camera":           {shuffled, 1000},
		"tilted 3-D lidar": {Scan{Returns: sim.VLP16().Scan(nil, w, 0, mast, seeded()), Sensor: mast, Base: tf.Transform{}}, 100_000},
	} {
		v, sensor, n := viewOf(c.scan), c.scan.Sensor, 0
		normal, hidden := sensor.Rotate(r3.Vec{Z: 1}), 0
		for cell, l := range v.columns() {
			if n++; n > 25_000 && n%16 != 0 {
				continue
			}
			p := r3.Vec{X: cell.Centre().X, Y: cell.Centre().Y, Z: float64(l.low)}
			if c.scan.Flat {
				p.Z -= r3.Dot(r3.Sub(p, sensor.Translation), normal) / normal.Z
			}
			if p.Z < float64(l.low)-1e-6 || p.Z > float64(l.high)+1e-6 || p.Z < 0 || w.DistanceToStill(p) == 0 {
				t.Fatalf("%s: %v is free, at heights from %v to %v", name, p, l.low, l.high)
			}
			if !inSight(w, sensor.Translation, p) {
				hidden++
			}
		}
		// A shadow narrower than the beams' spacing, as a table's edge casts, may be missed.
		if t.Logf("%s: %d free, %d of them hidden", name, n, hidden); n < c.least || hidden > n/200 {
			t.Errorf("%s: too few are free, or too many hidden", name)
		}
	}
}

func TestOnlyWholeColumnsInsideAnOutlineAreFilled(t *testing.T) {
	rng, c := seeded(), new(canvas)
	for range 20 {
		c.centreOn(r3.Vec{X: 100 * rng.NormFloat64(), Y: 100 * rng.NormFloat64()})
		var corners [3]point
		for i := range corners {
			corners[i] = c.along(directions[rng.IntN(sectors)], Range*rng.Float32())
		}
		for i := range corners {
			c.edge(corners[i], corners[(i+1)%3])
		}
		filled := map[Tile]Bits{}
		for tile, cells := range c.fill() {
			filled[tile] = *cells
		}
		// depth is how far inside the triangle a column's worst corner is.
		side := func(a, b point, x, y float32) float32 {
			return ((b.x-a.x)*(y-a.y) - (b.y-a.y)*(x-a.x)) / sqrt((b.x-a.x)*(b.x-a.x)+(b.y-a.y)*(b.y-a.y))
		}
		if side(corners[0], corners[1], corners[2].x, corners[2].y) < 0 {
			corners[0], corners[1] = corners[1], corners[0]
		}
		for range 5000 {
			x, y, depth := rng.IntN(canvasSide), rng.IntN(canvasSide), float32(math.MaxFloat32)
			for i := range 12 {
				depth = min(depth, side(corners[i%3], corners[(i+1)%3], float32(x+i&1), float32(y+i>>1&1)))
			}
			cell := c.first.Cell(x, y)
			if cells := filled[cell.Tile()]; abs(depth) > 1e-3 && cells.Has(cell) != (depth > 0) {
				t.Fatalf("the column (%d, %d) lies %v inside %v", x, y, depth, corners)
			}
		}
	}
}

func TestABandCountsOnlyWhatWasSeenWithinIt(t *testing.T) {
	v := viewOf(ring(r3.Vec{Z: 0.21}, 3))
	for band, want := range map[[2]float64]bool{{0.05, 0.4}: true, {0.2, 0.21}: true, {0.21, 0.22}: true, {0.05, 0.2}: false, {0.22, 2}: false} {
		if got := v.free(1, 1, band[0], band[1]); got != want {
			t.Errorf("in the band %v, free is %v", band, got)
		}
	}
	v = viewOf(cameraScan(stillRoom(), sim.Pose{}))
	if !v.free(1.3, 0, 0.05, 0.1) || v.free(1.7, 0, 0.05, 0.1) || v.free(2.1, 0, 0.05, 0.1) || v.free(1, 0, 1, 2) {
		t.Error("the camera must see the floor before the low box, but not into it, behind it or above its view")
	}
}

func TestABeamWithNoReturnProvesNothing(t *testing.T) {
	s := ring(r3.Vec{}, 5)
	s.Returns = slices.Delete(s.Returns, 179, 182) // A dark pole, 3 cm wide, stands 1.2 m along y.
	v := viewOf(s)
	if v.free(0.01, 1.2, -1, 1) || v.free(0.01, 4, -1, 1) || !v.free(0.01, 0.3, -1, 1) || !v.free(0.3, 4, -1, 1) {
		t.Error("the hole must be unknown from where a pole fits in it, and only there")
	}

	w := stillRoom()
	w.Dark = []sim.Dark{{Region: sim.Box{Min: r3.Vec{X: 1.4, Y: -0.3, Z: 0.01}, Max: r3.Vec{X: 2, Y: 0.3, Z: 0.2}}}}
	if viewOf(cameraScan(w, sim.Pose{})).free(1.7, 0, 0.05, 0.1) {
		t.Error("the inside of a dark box is free")
	}
}

func TestMaxRangeRaysCountUpToMaxRange(t *testing.T) {
	s := ring(r3.Vec{}, 50)
	s.Returns, s.MaxRangeRays, s.MaxRange = nil, s.Returns, 4
	if v := viewOf(s); !v.free(3.8, 0, -1, 1) || v.free(4.01, 0, -1, 1) {
		t.Error("the free space must end just before 4 m")
	}
}

func TestTheRobotsBodyIsFreeAndHidesNothingElse(t *testing.T) {
	w, sensor := stillRoom(), tf.Transform{Translation: r3.Vec{Z: 0.5}}
	body := r3.Box{Min: r3.Vec{X: -0.3, Y: -0.3}, Max: r3.Vec{X: 0.9, Y: 0.3, Z: 0.31}}
	w.Boxes = append(w.Boxes, sim.Box{Min: r3.Vec{X: 0.5, Y: -0.29, Z: 0.01}, Max: r3.Vec{X: 0.89, Y: 0.29, Z: 0.3}})
	v := viewOf(Scan{Returns: sim.VLP16().Scan(nil, w, 0, sensor, nil), Sensor: sensor, Body: &body})
	if !v.free(0, 0, 0.05, 0.3) || v.free(0, 0, 0.32, 0.4) || v.free(-0.35, 0, 0.05, 0.3) || !v.free(2, 0.01, 0.1, 0.2) {
		t.Error("the body and the space beyond its bonnet must be free, and the blind zone unknown")
	}
}

func TestNonsenseFreesNothing(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	points := [][3]float32{{}, {nan, 0, 0}, {1, 1, nan}, {inf, 1, 0}, {1, 0, -inf}, {1e30, 1e30, 0}, {0, 0, 5}, {1, 0, 0}}
	upright := ring(r3.Vec{}, 3)
	upright.Sensor = tf.FromRPY(r3.Vec{}, math.Pi/2, 0, 0)
	for i, s := range []Scan{{}, {Flat: true}, {Returns: points}, {Returns: points, Flat: true}, upright, ring(r3.Vec{Z: 1e9}, 3)} {
		if n := viewOf(s).count(); n != 0 {
			t.Errorf("scan %d freed %d columns", i, n)
		}
	}
}

func TestALookIsTheSameAfterOtherScansAndFarFromTheOrigin(t *testing.T) {
	near, l := ring(r3.Vec{X: 0.02, Y: 0.01}, 30), lookOf(cameraScan(stillRoom(), sim.Pose{}))
	far := near
	far.Sensor.Translation = r3.Add(near.Sensor.Translation, r3.Vec{X: -409_600, Y: 4_096_000})
	l.Build(far)
	var g Grid
	g.Add(l, 0)
	if got, want := g.View().count(), viewOf(near).count(); got != want || want < 120_000 || !g.View().free(-409_591, 4_096_000, -1, 1) {
		t.Errorf("got %d free columns, want %d", got, want)
	}
}

package navigate

import (
	"errors"
	"flag"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

var pictures = flag.String("pictures", "", "a folder for pictures of the grids")

var r550 = Robot{Radius: 0.2, MinHeight: 0.05, MaxHeight: 0.4}

// simulation maps a world with an R550's lidar and camera.
type simulation struct {
	t            *testing.T
	robot        sim.Robot
	lidar        sim.Lidar
	camera       sim.Camera
	rng          *rand.Rand
	live         *livemap.Map
	laser, depth livemap.Source
}

func simulate(t *testing.T, world *sim.World) *simulation {
	settings := livemap.Defaults()
	settings.SelfBox = &r3.Box{Min: r3.Vec{X: -0.14, Y: -0.14, Z: -0.1}, Max: r3.Vec{X: 0.21, Y: 0.14, Z: 0.25}}
	return &simulation{
		t: t, robot: sim.Robot{World: world, Chassis: sim.MiniMec()}, lidar: sim.N10(), camera: sim.Astra(160, 120),
		rng: rand.New(rand.NewPCG(1, 4)), live: livemap.New(settings),
	}
}

// look maps one scan and one image.
func (m *simulation) look() {
	m.lidar.Period = 0 // Nothing here de-skews.
	base, chassis := m.robot.Now().Odometry, m.robot.Chassis
	scan := livemap.Scan{Flat: true, Sensor: base.Mul(chassis.LaserAt(sim.Pose{}))}
	for i, r := range m.robot.Scan(nil, m.lidar, m.rng) {
		if sin, cos := math.Sincos(m.lidar.AngleMin() + float64(i)*m.lidar.AngleIncrement()); r < math.MaxFloat32 {
			scan.Points = append(scan.Points, [3]float32{r * float32(cos), r * float32(sin), 0})
		}
	}
	pixels := slices.DeleteFunc(m.robot.Capture(nil, m.camera, m.rng), func(p [3]float32) bool { return !(p[2] > 0) })
	m.insert(&m.laser, scan)
	m.insert(&m.depth, livemap.Scan{Points: pixels, Sensor: base.Mul(chassis.CameraAt(sim.Pose{}))})
}

func (m *simulation) insert(source *livemap.Source, scan livemap.Scan) {
	scan.Base, scan.MinRange, scan.Time = m.robot.Now().Odometry, 0.15, time.Unix(1e9, int64(m.robot.Time*1e9))
	m.integrate(source, scan)
}

func (m *simulation) integrate(source *livemap.Source, scan livemap.Scan) {
	o, err := source.Prepare(scan, m.live.Settings())
	if err == nil {
		_, err = m.live.Integrate(o)
	}
	if err != nil {
		m.t.Fatal(err)
	}
}

func (m *simulation) snapshot() *livemap.Snapshot {
	s := m.live.Snapshot()
	m.t.Cleanup(s.Release)
	return s
}

func gridOf(s *livemap.Snapshot, base tf.Transform, radius, resolution float64) *Grid {
	around := Surroundings{base, livemap.Interval{Min: r550.MinHeight, Max: r550.MaxHeight}, radius}
	g := Occupancy(s, around, resolution, int(2*radius/resolution))
	g.MarkFree(s, around)
	return g
}

func (g *Grid) middleOf(i int) r2.Vec {
	return r2.Add(g.Corner(), r2.Scale(g.Resolution, r2.Vec{X: float64(i%g.Side) + 0.5, Y: float64(i/g.Side) + 0.5}))
}

func (g *Grid) at(p r2.Vec) int8 {
	cell := r2.Scale(1/g.Resolution, r2.Sub(p, g.Corner()))
	return g.Cells[int(cell.Y)*g.Side+int(cell.X)]
}

func (g *Grid) draw(t *testing.T, name string) {
	if *pictures == "" {
		return
	}
	picture := image.NewGray(image.Rect(0, 0, g.Side, g.Side))
	for i, cell := range g.Cells {
		picture.SetGray(i%g.Side, g.Side-1-i/g.Side, color.Gray{Y: map[int8]uint8{Free: 255, Unknown: 160}[cell]})
	}
	file, err := os.Create(filepath.Join(*pictures, name+".png"))
	if err == nil {
		err = errors.Join(png.Encode(file, picture), file.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
}

// gapInBand returns how far a square lies from the nearest still thing in the robot's band.
// It is negative if they overlap.
func gapInBand(w *sim.World, middle r2.Vec, side float64) float64 {
	gap := math.Inf(1)
	for _, b := range w.Boxes {
		if b.Max.Z >= r550.MinHeight && b.Min.Z <= r550.MaxHeight {
			gap = min(gap, max(b.Min.X-middle.X, middle.X-b.Max.X, b.Min.Y-middle.Y, middle.Y-b.Max.Y)-side/2)
		}
	}
	for _, c := range w.Cylinders {
		gap = min(gap, math.Hypot(max(math.Abs(c.X-middle.X)-side/2, 0), max(math.Abs(c.Y-middle.Y)-side/2, 0))-c.Radius)
	}
	return gap
}

// judge fails if a cell is free behind the walls, or deeper than overlap in a still obstacle.
// It returns the share of the open floor in the lidar's view that is free.
func (m *simulation) judge(g *Grid, overlap float64) float64 {
	inView, free := 0, 0
	for i, cell := range g.Cells {
		p := g.middleOf(i)
		outside := p.X < -2 || p.X > 8 || math.Abs(p.Y) > 4
		if outside && cell != Free {
			continue
		}
		gap := gapInBand(m.robot.World, p, g.Resolution)
		if cell == Free && (outside || gap < -overlap) {
			m.t.Fatalf("after %.1f s the cell at %.3f is free", m.robot.Time, p)
		}
		if gap >= 0.05 && m.whollyInView(p, g.Resolution) {
			if inView++; cell == Free {
				free++
			}
		}
	}
	return float64(free) / float64(inView)
}

// whollyInView reports whether the lidar has a clear line to each corner of a square.
func (m *simulation) whollyInView(middle r2.Vec, side float64) bool {
	laser := m.robot.Chassis.LaserAt(m.robot.Pose).Translation
	for i := range 4 {
		way := r3.Vec{X: middle.X + side*(float64(i%2)-0.5) - laser.X, Y: middle.Y + side*(float64(i/2)-0.5) - laser.Y}
		masked := math.Abs(math.Remainder(math.Atan2(way.Y, way.X)-m.robot.Pose.Yaw, 2*math.Pi)) > math.Pi-m.lidar.MaskedRear/2
		if masked || m.robot.World.Cast(laser, r3.Unit(way), m.robot.WalkerTime) <= r3.Norm(way) {
			return false
		}
	}
	return true
}

func TestTheOpenFloorIsFreeAndNothingElse(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector has nothing to find here")
	}
	for name, c := range map[string]struct {
		rough          bool
		steps          int
		overlap, share float64
	}{
		"room": {false, 75, 1e-6, 0.95},
		// A beam that grazes an edge may report what lies behind, and specks take some floor.
		"rough-sensors": {true, 25, 0.025, 0.92},
	} {
		m := simulate(t, sim.Room())
		if c.rough {
			m.lidar, m.camera = m.lidar.Rough(), m.camera.Rough()
		}
		for range 5 {
			m.robot.Drive(sim.Velocity{}, 0.1)
			m.look()
		}
		g := gridOf(m.snapshot(), m.robot.Now().Base, 10, 0.05)
		parked, least := m.judge(g, c.overlap), 1.0
		for step := 3; step <= c.steps; step++ {
			m.robot.Tour(float64(step) / 5)
			if m.look(); step%25 == 0 {
				g = gridOf(m.snapshot(), m.robot.Now().Base, 10, 0.05)
				least = min(least, m.judge(g, c.overlap))
			}
		}
		g.draw(t, name)
		for _, resolution := range []float64{0.03, 0.12} {
			m.judge(gridOf(m.snapshot(), m.robot.Now().Base, 3, resolution), c.overlap)
		}
		t.Logf("%s: %.1f %% is free before the robot moves, and at least %.1f %% on the tour", name, 100*parked, 100*least)
		if min(parked, least) < c.share {
			t.Error("too little of the open floor in view is free")
		}
	}
}

func TestAWalkerInViewIsNotFreeInside(t *testing.T) {
	world := sim.Room()
	// The walker comes through free space, at an angle to the beams.
	world.Walkers = []sim.Walker{{From: r2.Vec{X: 0.6, Y: -1.2}, To: r2.Vec{X: 1.2, Y: -2.9}, Speed: 0.8, Radius: 0.2, Height: 1.7}}
	m := simulate(t, &sim.World{Boxes: world.Boxes})
	m.camera = sim.Astra(16, 12)
	m.look()
	m.robot.World = world
	for range 20 {
		m.robot.Drive(sim.Velocity{}, 0.1)
		m.look()
		g, walker := gridOf(m.snapshot(), tf.Transform{}, 4, 0.05), world.Walkers[0].At(m.robot.WalkerTime)
		for i, cell := range g.Cells {
			if p := g.middleOf(i); cell == Free && math.Hypot(p.X-walker.X, p.Y-walker.Y) < walker.Radius-0.05 {
				t.Fatalf("after %.1f s the cell at %.3f is free, inside %v", m.robot.Time, p, walker)
			}
		}
	}
}

func along(places ...r2.Vec) (path []Pose) {
	for _, p := range places {
		path = append(path, Pose{Position: r3.Vec{X: p.X, Y: p.Y}})
	}
	return path
}

func TestFirstUnknownForAnR550(t *testing.T) {
	m := simulate(t, sim.Room())
	m.look()
	s, low, needle := m.snapshot(), r550, r550
	low.MaxHeight, needle.Radius = 0.1, 0.001
	for name, c := range map[string]struct {
		robot Robot
		path  []Pose
		want  int
	}{
		"standing still":                     {r550, along(r2.Vec{}), -1},
		"setting off":                        {r550, along(r2.Vec{}, r2.Vec{X: 0.05}, r2.Vec{X: 0.5}), -1},
		"sideways, where the lidar looks":    {r550, along(r2.Vec{}, r2.Vec{X: 0.3, Y: -0.3}, r2.Vec{X: 0.3, Y: -2}), -1},
		"backing into the masked sector":     {r550, along(r2.Vec{}, r2.Vec{X: -0.1}), 1},
		"across the masked sector":           {r550, along(r2.Vec{X: -0.3, Y: 2}, r2.Vec{X: -0.3, Y: -2}), 1},
		"in the shadow of the low box":       {r550, along(r2.Vec{X: 2.2}), 0},
		"behind a wall":                      {r550, along(r2.Vec{Y: 5}), 0},
		"a thin robot behind a wall":         {needle, along(r2.Vec{Y: 5}), 0},
		"a low band that the camera saw":     {low, along(r2.Vec{X: 0.8}, r2.Vec{X: 1.1}), -1},
		"a low band that only the lidar saw": {low, along(r2.Vec{X: 0.3, Y: -2}), 0},
		"climbing out of what was seen":      {r550, []Pose{{}, {Position: r3.Vec{X: 0.3, Y: -1, Z: 1}}}, 1},
		"a thousand kilometres":              {r550, along(r2.Vec{}, r2.Vec{Y: -1e6}), 1},
	} {
		if got, err := FirstUnknown(t.Context(), s, c.path, c.robot, &Pose{}); got != c.want || err != nil {
			t.Errorf("%s: got %d and the error %v, want %d", name, got, err, c.want)
		}
	}
}

func TestFirstUnknownAgreesWithTheGridInSmallSteps(t *testing.T) {
	m := simulate(t, sim.Room())
	m.look()
	s, robot, outcomes := m.snapshot(), forked, map[bool]int{}
	robot.MinHeight, robot.MaxHeight = r550.MinHeight, r550.MaxHeight
	g := gridOf(s, tf.Transform{}, 14, 0.05)
	for range 60 {
		from := Pose{r3.Vec{X: 5 * m.rng.Float64(), Y: 2.5*m.rng.Float64() - 3}, 7 * m.rng.Float64()}
		move, turn, least := r3.Vec{X: m.rng.Float64() - 0.5, Y: m.rng.Float64() - 0.5}, m.rng.Float64()-0.5, math.Inf(1)
		for i := range 60 * 60 {
			p := r2.Vec{X: (math.Floor(from.Position.X*20) + float64(i%60) - 29.5) / 20, Y: (math.Floor(from.Position.Y*20) + float64(i/60) - 29.5) / 20}
			for f := 0.0; f <= 1 && least > 0 && g.at(p) != Free; f += 1.0 / 64 {
				d := r2.Vec{X: p.X - from.Position.X - f*move.X, Y: p.Y - from.Position.Y - f*move.Y}
				least = min(least, gapToFork(r2.Rotate(d, -from.Yaw-f*turn, r2.Vec{})))
			}
		}
		first, err := FirstUnknown(t.Context(), s, []Pose{from, {r3.Add(from.Position, move), from.Yaw + turn}}, robot, nil)
		if unknown := first >= 0; err != nil || !unknown && least == 0 || unknown && least > 0.012 {
			t.Fatalf("from %v by %v and %v: got %d and the error %v, with a least gap of %v", from, move, turn, first, err, least)
		}
		outcomes[first >= 0]++
	}
	if outcomes[true] < 8 || outcomes[false] < 8 {
		t.Errorf("the outcomes %v prove little", outcomes)
	}
}

func TestARealRobotDroveInFreeSpace(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector has nothing to find here")
	}
	recording, m := realdata.Field(t, "fr079"), simulate(t, nil)
	m.live = livemap.New(livemap.Defaults())
	var path []r2.Vec
	for i, ranges := range recording.Scans {
		base, sensor := recording.Poses(i, 0)
		scan := livemap.Scan{Flat: true, Sensor: tf.Transform(sensor), Base: tf.Transform(base), Time: time.Unix(1e9, int64(recording.Times[i]*1e9))}
		for beam, r := range ranges {
			if r > 0 {
				scan.Points = append(scan.Points, tf.Narrow(recording.Local(i, beam)))
			}
		}
		m.integrate(&m.laser, scan)
		path = append(path, r2.Vec{X: base.Translation.X, Y: base.Translation.Y})
	}
	g, free := gridOf(m.snapshot(), tf.Transform{Translation: r3.Vec{X: -5}}, 26, 0.05), 0
	g.draw(t, "fr079")
	for _, p := range path {
		if g.at(p) == Free {
			free++
		}
	}
	if t.Logf("%d of %d poses lie in free cells", free, len(path)); free < len(path)*97/100 {
		t.Error("that is too few")
	}
}

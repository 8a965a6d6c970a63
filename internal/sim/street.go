package sim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// The street is made of plots along x. The other figures are distances from its middle.
const (
	plotLength = 20.0
	kerb       = 5.5
	frontage   = 8.0
)

// Street is an endless street along x, with houses, parks, side roads, parked cars,
// trees, lamp posts and pedestrians. Each seed gives another one. It stores nothing:
// each plot is drawn from the seed and its own number whenever it is needed.
type Street struct{ Seed uint64 }

// Pose returns the pose of a lidar on a car's roof at some distance along the
// street. The car weaves and rocks gently, so no two scans line up.
func (s Street) Pose(distance float64) tf.Transform {
	const height, weave, wavelength = 1.73, 1.5, 25.0
	sin, cos := math.Sincos(distance / wavelength)
	roll, pitch := 0.008*math.Sin(distance/3.1), 0.006*math.Sin(distance/1.7)
	return tf.FromRPY(r3.Vec{X: distance, Y: weave * sin, Z: height}, roll, pitch, math.Atan(weave/wavelength*cos))
}

// Around returns the part of the street that lies within reach of x.
func (s Street) Around(x, reach float64) *World {
	w := new(World)
	for n := math.Floor((x - reach) / plotLength); n*plotLength <= x+reach; n++ {
		rng := rand.New(rand.NewPCG(s.Seed, uint64(int64(n))))
		for _, side := range []float64{-1, 1} {
			plot{w, rng, n * plotLength, side}.build()
		}
	}
	return w
}

// Scan appends to dst the noisy scan that a lidar takes at time t from [Street.Pose]
// of a distance, and returns that pose too. The same arguments give the same scan.
func (s Street) Scan(dst [][3]float32, l Lidar3D, distance, t float64) (points [][3]float32, pose tf.Transform) {
	pose = s.Pose(distance)
	rng := rand.New(rand.NewPCG(s.Seed^math.Float64bits(t), math.Float64bits(distance)))
	return l.Scan(dst, s.Around(distance, l.MaxRange), t, pose, rng), pose
}

// plot furnishes one side of one stretch of the street. Its methods take x from the
// start of the plot, and y outwards from the middle of the street.
type plot struct {
	world       *World
	rng         *rand.Rand
	start, side float64
}

func (p plot) build() {
	switch kind := p.rng.Float64(); {
	case kind < 0.12: // a side road
		p.house(p.between(35, 70))
		p.tree(p.between(2, 4), p.between(10, 25))
		return
	case kind < 0.3:
		p.park()
	default:
		p.house(frontage + p.between(0, 7))
	}
	p.pavement()
	for x := 0.5; x < plotLength-5; x += 6.5 {
		if p.rng.Float64() < 0.45 {
			p.car(x + p.between(0, 1))
		}
	}
}

func (p plot) pavement() {
	p.box(0, plotLength, kerb, frontage, 0, 0.12)
	lamp := p.between(1, 9)
	p.post(lamp, kerb+0.3, 0.07, 6)
	p.box(lamp-0.1, lamp+0.1, kerb-1.2, kerb+0.3, 5.9, 6)
	if p.rng.Float64() < 0.5 {
		p.tree(p.between(11, 17), kerb+0.6)
	}
	if p.rng.Float64() < 0.3 {
		y := p.side * (frontage - 0.8)
		p.world.Walkers = append(p.world.Walkers, Walker{
			From: r2.Vec{X: p.start + p.between(1, 8), Y: y}, To: r2.Vec{X: p.start + p.between(12, 19), Y: y},
			Speed: p.between(0.8, 1.6), Radius: 0.22, Height: p.between(1.6, 1.95),
		})
	}
}

func (p plot) house(front float64) {
	left, right, height := p.between(0, 4), p.between(15, plotLength), p.between(4, 18)
	p.box(left, right, front+1, front+p.between(8, 14), 0, height)
	bay := p.between(left, right-4)
	p.box(bay, bay+p.between(2, 4), front, front+1, 0, height*p.between(0.4, 1))
	if front > frontage+2 { // There is room for a garden, with a wall and a shrub.
		p.box(left, p.between(8, right), frontage, frontage+0.25, 0, p.between(0.5, 1.3))
		p.foliage(p.between(3, 17), frontage+1.2, 0.7, 0.6)
	}
}

func (p plot) park() {
	for range 2 + p.rng.IntN(3) {
		p.tree(p.between(3, 17), p.between(10, 35))
		p.foliage(p.between(2, 18), p.between(9, 25), 0.8, 0.8)
	}
	for x := 0.5; x < plotLength; x += 2 {
		p.post(x, frontage+0.2, 0.05, 1)
	}
}

func (p plot) car(x float64) {
	length, inner, waist := p.between(3.8, 5), kerb-p.between(1.9, 2.1), p.between(0.8, 1.1)
	p.box(x, x+length, inner, inner+1.75, 0.3, waist)
	p.box(x+0.25*length, x+0.85*length, inner+0.12, inner+1.63, waist, waist+p.between(0.45, 0.9))
	for _, axle := range []float64{x + 0.8, x + length - 0.8} {
		p.box(axle-0.3, axle+0.3, inner, inner+1.75, 0, 0.3)
	}
}

func (p plot) tree(x, y float64) {
	crown := p.between(1.2, 2.2)
	height := crown + p.between(2.2, 3)
	p.post(x, y, p.between(0.1, 0.3), height)
	p.foliage(x, y, height, crown)
}

// foliage scatters clumps about a centre, which gives a lidar a ragged, porous target.
func (p plot) foliage(x, y, z, spread float64) {
	for range 12 {
		cx, cy, cz := x+p.between(-spread, spread), y+p.between(-spread, spread), z+p.between(-spread, spread)
		half := spread * p.between(0.15, 0.35)
		p.box(cx-half, cx+half, cy-half, cy+half, max(0, cz-half), cz+half)
	}
}

func (p plot) box(x0, x1, y0, y1, z0, z1 float64) {
	p.world.Boxes = append(p.world.Boxes, box(p.start+x0, p.start+x1, p.side*y0, p.side*y1, z0, z1))
}

func (p plot) post(x, y, radius, height float64) {
	p.world.Cylinders = append(p.world.Cylinders, Cylinder{X: p.start + x, Y: p.side * y, Radius: radius, Top: height})
}

func (p plot) between(low, high float64) float64 { return low + (high-low)*p.rng.Float64() }

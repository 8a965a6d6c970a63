package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const wallHeight, thickness = 2.4, 0.1

// Room returns a furnished room without its [Ceiling], from -2 to 8 in x and -4 to 4 in y.
//
// The robot starts at the origin, facing along x. Ahead of it lie [LowBox], then the
// path of a walker who crosses from right to left and back, then a table.
func Room() *World {
	w := &World{
		Boxes: []Box{
			box(-2-thickness, -2, -4, 4, 0, wallHeight),
			box(8, 8+thickness, -4, 4, 0, wallHeight),
			box(-2, 8, -4-thickness, -4, 0, wallHeight),
			box(-2, 8, 4, 4+thickness, 0, wallHeight),
			LowBox(),
			box(2.0, 4.2, 3.1, 3.75, 0, 0.45),  // a sofa's seat
			box(2.0, 4.2, 3.75, 4, 0, 0.9),     // and its back
			box(7.55, 8, -2.6, -0.8, 0, 1.9),   // a bookcase
			box(1.2, 2.8, -4, -3.4, 0, 0.85),   // a sideboard
			box(4.6, 5.2, -3.7, -3.1, 0, 0.6),  // a crate
			box(-2, -1.5, -2.8, -1.6, 0, 2),    // a wardrobe
			box(0.6, 1.1, 1.15, 1.65, 0, 0.42), // a stool
		},
		Cylinders: []Cylinder{
			ThinPole(),
			{X: 7.2, Y: 3.1, Radius: 0.25, Top: wallHeight}, // a pillar
			{X: 2.1, Y: -1.45, Radius: 0.16, Top: 0.4},      // a bin
		},
		Walkers: []Walker{{From: r2.Vec{X: 3.2, Y: -1.6}, To: r2.Vec{X: 3.2, Y: 1.6}, Speed: 0.8, Radius: 0.2, Height: 1.7}},
	}
	w.addTable(box(4.3, 5.5, -0.4, 0.4, 0.7, 0.74))
	return w
}

// RoughRoom returns [Room] with its [Ceiling], [Ramps] and [DarkSurfaces].
func RoughRoom() *World {
	w := Room()
	w.Boxes, w.Ramps, w.Dark = append(w.Boxes, Ceiling()), Ramps(), DarkSurfaces()
	return w
}

// Ramps raise the far end of [Room] by 8 cm, from wall to wall. The slope is 1 in 12,
// as for a wheelchair, and starts just behind the table.
func Ramps() []Ramp {
	return []Ramp{{X0: 5.7, X1: 6.66, Y0: -4, Y1: 4, Z1: 0.08}, {X0: 6.66, X1: 8, Y0: -4, Y1: 4, Z0: 0.08, Z1: 0.08}}
}

// DarkSurfaces are the parts of [Room] that reflect badly.
func DarkSurfaces() []Dark {
	return []Dark{
		{Region: box(7.99, 8.2, -0.6, 2, 0, 2.1)},               // a glass door, so that nothing shows behind the walker
		{Region: box(1.99, 4.21, 3.09, 3.99, 0, 1), Range: 1.5}, // the sofa is black
		{Region: box(-2.2, -1.99, -1, 3, 0, 2.4), Range: 2.5},   // a dark wall
		{Region: box(2.3, 2.9, -0.9, 0.1, -0.01, 0.005)},        // a glossy patch of floor
	}
}

// Ceiling closes [Room] from above. Without it a camera that looks up past the walker
// gets no depth, as outdoors, and so cannot tell that the walker has gone.
func Ceiling() Box { return box(-2, 8, -4, 4, wallHeight, wallHeight+thickness) }

// LowBox is the box in [Room] that the lidar looks over and only the camera sees.
func LowBox() Box { return box(1.5, 1.9, -0.2, 0.2, 0, 0.1) }

// ThinPole is the pole in [Room] that slips between the lidar's beams from 2.4 m on.
func ThinPole() Cylinder { return Cylinder{X: 2.3, Y: 1, Radius: 0.015, Top: 1.8} }

func (w *World) addTable(top Box) {
	const inset, radius = 0.06, 0.03
	w.Boxes = append(w.Boxes, top)
	for _, x := range []float64{top.Min.X + inset, top.Max.X - inset} {
		for _, y := range []float64{top.Min.Y + inset, top.Max.Y - inset} {
			w.Cylinders = append(w.Cylinders, Cylinder{X: x, Y: y, Radius: radius, Top: top.Min.Z})
		}
	}
}

const (
	tourSpeed  = 0.5
	tourRadius = 0.8
)

// tourLegs are the stretches of the tour. Each is a quarter turn to the left (1) or
// right (-1), followed by a straight.
var tourLegs = []struct{ turn, straight float64 }{{-1, 0.8}, {1, 4}, {1, 3.2}, {1, 5.6}, {1, 0.8}, {1, 0}}

// Tour returns the pose at time t on an endless loop round [Room], which starts at
// the origin, suits every chassis, and keeps clear of the furniture and the walker.
func Tour(t float64) Pose {
	pose, _ := tourAt(t)
	return pose
}

// Tour puts the robot where [Tour] has it at time t. Drift and scans that take time need steps of 0.1 s or less.
func (r *Robot) Tour(t float64) {
	r.remember()
	pose, velocity := tourAt(t)
	r.moveTo(pose)
	r.Velocity, r.WalkerTime, r.Time = velocity, r.WalkerTime+t-r.Time, t
}

func tourAt(t float64) (Pose, Velocity) {
	const turnTime = math.Pi / 2 * tourRadius / tourSpeed
	lap := 0.0
	for _, leg := range tourLegs {
		lap += turnTime + leg.straight/tourSpeed
	}
	var pose Pose
	var velocity Velocity
	left := math.Mod(t, lap)
	follow := func(v Velocity, duration float64) {
		if left >= 0 {
			pose, velocity = pose.after(v, min(left, duration)), v
		}
		left -= duration
	}
	for _, leg := range tourLegs {
		follow(Velocity{Forward: tourSpeed, Turn: leg.turn * tourSpeed / tourRadius}, turnTime)
		follow(Velocity{Forward: tourSpeed}, leg.straight/tourSpeed)
	}
	return pose, velocity
}

package urdf

import "math"

// chassis holds the figures of one car mode, in metres from base_footprint.
type chassis struct {
	Name               string
	Rear, Front, Width float64 // the footprint
	WheelRadius        float64
	Wheels             []wheel
	Laser, Camera      mount
}

type wheel struct {
	Name      string
	X, Y, Yaw float64
}

type mount struct{ X, Z float64 }

// Footprints and mounts are those of the vendor's ROS 1 workspace, and wheel sizes
// and spacings those of its firmware. The footprint of mini_omni, which that
// workspace lacks, is from the ROS 2 one. Nothing was measured on a robot.
var family = []chassis{
	{"mini_mec", -0.133, 0.133, 0.250, 0.0375, fourWheels(-0.085, 0.170, 0.186), mount{0.06, 0.20}, mount{0.12, 0.15}},
	{"mini_4wd", -0.135, 0.135, 0.222, 0.0325, fourWheels(-0.0865, 0.173, 0.187), mount{0.06, 0.20}, mount{0.12, 0.15}},
	{"mini_tank", -0.135, 0.135, 0.270, 0.0215, fourWheels(-0.111, 0.222, 0.235), mount{0.04, 0.21}, mount{0.10, 0.16}},
	{"mini_akm", -0.031, 0.209, 0.186, 0.0325, fourWheels(0, 0.144, 0.162), mount{0.125, 0.15}, mount{0.185, 0.10}},
	{"mini_diff", -0.03, 0.20, 0.180, 0.0325, axle("rear", 0, 0.177), mount{0.035, 0.215}, mount{0.19, 0.03}},
	{"mini_omni", -0.206, 0.206, 0.416, 0.030, threeWheels(0.109), mount{0.015, 0.17}, mount{0.075, 0.12}},
}

func axle(name string, x, track float64) []wheel {
	return []wheel{{Name: name + "_left", X: x, Y: track / 2}, {Name: name + "_right", X: x, Y: -track / 2}}
}

func fourWheels(rear, wheelbase, track float64) []wheel {
	return append(axle("front", rear+wheelbase, track), axle("rear", rear, track)...)
}

// threeWheels stand on a circle, with their axles pointing at its centre.
func threeWheels(radius float64) []wheel {
	var wheels []wheel
	for i, name := range []string{"left", "rear", "right"} {
		bearing := float64(2*i+1) * math.Pi / 3
		wheels = append(wheels, wheel{name, radius * math.Cos(bearing), radius * math.Sin(bearing), bearing - math.Pi/2})
	}
	return wheels
}

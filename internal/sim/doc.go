// Package sim simulates a Wheeltec R550 and its sensors, with no ROS in it.
//
// A [World] is a floor with boxes, cylinders and walkers on it. [Room] is a furnished
// one for the R550, and a [Street] is an endless one for a car's lidar. Sensors cast
// rays into a world from any pose, and the world tells tests the truth about what is
// where. A [Robot] puts a [Chassis] in a world and drives it.
//
// Lengths are metres, angles radians and times seconds from the start. All noise
// comes from a generator that the caller seeds, and a nil one gives none. Sensing only
// reads the world, so goroutines may share it.
//
// The simulation is kinematic: wheels do not slip, odometry does not drift, a scan is
// taken in an instant, and every surface reflects.
package sim

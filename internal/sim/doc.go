// Package sim simulates a Wheeltec R550 and its sensors, with no ROS in it.
//
// A [World] is a floor with boxes, cylinders, ramps and walkers on it. [Room] is a
// furnished one for the R550, and a [Street] is an endless one for a car's lidar. Sensors cast
// rays into a world from any pose, and the world tells tests the truth about what is
// where. A [Robot] puts a [Chassis] in a world and drives it.
//
// Lengths are metres, angles radians and times seconds from the start. All noise
// comes from a generator that the caller seeds, and a nil one gives none. Sensing only
// reads the world, so goroutines may share it.
//
// The simulation is kinematic, and clean unless a caller asks for real faults: [RoughRoom]
// has a ramp and surfaces that return nothing, [RoughDrift] spoils the odometry, and each
// sensor's Rough method adds [Flaws] and scans that take time. The example shows them together.
package sim

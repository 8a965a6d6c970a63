// Package floor tells a 3-D scan's returns from the ground apart from its obstacles.
//
// The returns are sorted into a polar grid round the sensor. In each sector the ground
// starts at the plane that the robot stands on, and is followed outwards for as long as it
// goes on without a step. So a ramp is floor, and so is a level floor seen by a robot that
// tilts, but the top of a kerb is not. A return is floor if it lies within the sensor's
// noise of that ground. In doubt it is an obstacle.
package floor

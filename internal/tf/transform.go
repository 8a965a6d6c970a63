package tf

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
)

// unitTolerance is how far a quaternion's squared length may be from 1. It is
// tf2's figure, so we accept what the rest of the robot does.
const unitTolerance = 0.01

// Transform is a rotation followed by a translation. As the pose of a child
// frame in its parent, it carries the child's points into the parent frame.
// The zero value is the identity.
type Transform struct {
	Translation r3.Vec
	// Rotation is a unit quaternion. All zero also means no rotation.
	Rotation quat.Number
}

// New checks a transform that came from outside and normalises its rotation.
// It refuses values that are not finite, and a quaternion too far from unit
// length to be a rounded rotation, which includes the all-zero one.
func New(translation r3.Vec, rotation quat.Number) (Transform, error) {
	if !(r3.Norm(translation) <= limits.Coordinate) {
		return Transform{}, fmt.Errorf("the translation (%g, %g, %g) must be finite and within %g m",
			translation.X, translation.Y, translation.Z, limits.Coordinate)
	}
	squared := dot(rotation, rotation)
	if math.IsNaN(squared) {
		return Transform{}, errors.New("the rotation holds NaN")
	}
	if math.Abs(squared-1) >= unitTolerance {
		return Transform{}, fmt.Errorf("the rotation is a quaternion of length %.3g, not 1", math.Sqrt(squared))
	}
	return Transform{translation, quat.Scale(1/math.Sqrt(squared), rotation)}, nil
}

// FromRPY returns the pose at translation with the given roll, pitch and yaw in
// radians, about the fixed x, y and z axes in that order, as in URDF.
func FromRPY(translation r3.Vec, roll, pitch, yaw float64) Transform {
	about := func(angle float64, axis r3.Vec) quat.Number { return quat.Number(r3.NewRotation(angle, axis)) }
	rotation := quat.Mul(about(yaw, r3.Vec{Z: 1}), quat.Mul(about(pitch, r3.Vec{Y: 1}), about(roll, r3.Vec{X: 1})))
	return Transform{translation, rotation}
}

// Quaternion returns the rotation as a unit quaternion, also for the zero value.
func (t Transform) Quaternion() quat.Number {
	if t.Rotation == (quat.Number{}) {
		return quat.Number{Real: 1}
	}
	return t.Rotation
}

// Apply transforms one point. For many points, use [Transform.Matrix].
func (t Transform) Apply(p r3.Vec) r3.Vec {
	return r3.Add(t.Rotate(p), t.Translation)
}

// Rotate transforms a direction, leaving out the translation.
func (t Transform) Rotate(v r3.Vec) r3.Vec {
	return r3.Rotation(t.Quaternion()).Rotate(v)
}

// Mul returns the transform that applies u first and then t, so that
// aFromB.Mul(bFromC) is aFromC.
func (t Transform) Mul(u Transform) Transform {
	return Transform{t.Apply(u.Translation), quat.Mul(t.Quaternion(), u.Quaternion())}
}

// Inverse returns the transform that undoes t.
func (t Transform) Inverse() Transform {
	inverse := Transform{Rotation: quat.Conj(t.Quaternion())}
	inverse.Translation = inverse.Rotate(r3.Scale(-1, t.Translation))
	return inverse
}

// Yaw returns the heading of the rotated x axis in radians, anticlockwise
// about z.
func (t Transform) Yaw() float64 {
	forward := t.Rotate(r3.Vec{X: 1})
	return math.Atan2(forward.Y, forward.X)
}

// Angle returns the size of the rotation in radians, from 0 to pi.
func (t Transform) Angle() float64 { return 2 * math.Acos(min(1, math.Abs(t.Quaternion().Real))) }

// Interpolate returns the pose a fraction of the way from a to b, moving in a
// straight line and turning at a steady rate the shorter way round.
func Interpolate(a, b Transform, fraction float64) Transform {
	return Transform{
		Translation: r3.Add(a.Translation, r3.Scale(fraction, r3.Sub(b.Translation, a.Translation))),
		Rotation:    slerp(a.Quaternion(), b.Quaternion(), fraction),
	}
}

func slerp(a, b quat.Number, fraction float64) quat.Number {
	if dot(a, b) < 0 {
		b = quat.Scale(-1, b)
	}
	// This form of the angle keeps its precision near zero, where Acos does not.
	angle := 2 * math.Atan2(quat.Abs(quat.Sub(a, b)), quat.Abs(quat.Add(a, b)))
	if angle == 0 {
		return a
	}
	mix := quat.Add(quat.Scale(math.Sin((1-fraction)*angle), a), quat.Scale(math.Sin(fraction*angle), b))
	return quat.Scale(1/quat.Abs(mix), mix)
}

func dot(a, b quat.Number) float64 {
	return a.Real*b.Real + a.Imag*b.Imag + a.Jmag*b.Jmag + a.Kmag*b.Kmag
}

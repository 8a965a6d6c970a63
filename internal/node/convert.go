package node

import (
	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

func vecOf(p geometry_msgs.Point) r3.Vec { return r3.Vec{X: p.X, Y: p.Y, Z: p.Z} }

func pointOf(v r3.Vec) geometry_msgs.Point { return geometry_msgs.Point{X: v.X, Y: v.Y, Z: v.Z} }

// transformOf copies a message's numbers without checking them.
func transformOf(t geometry_msgs.Transform) tf.Transform {
	return tf.Transform{
		Translation: r3.Vec{X: t.Translation.X, Y: t.Translation.Y, Z: t.Translation.Z},
		Rotation:    quatOf(t.Rotation),
	}
}

func quatOf(q geometry_msgs.Quaternion) quat.Number {
	return quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}
}

// requestedPose checks a pose in a request. A rotation left at zero, as ROS 1 leaves
// it, means none.
func requestedPose(translation r3.Vec, rotation quat.Number) (tf.Transform, error) {
	if rotation == (quat.Number{}) {
		rotation.Real = 1
	}
	return tf.New(translation, rotation)
}

// upright returns an unturned pose.
func upright(at r3.Vec) geometry_msgs.Pose {
	return geometry_msgs.Pose{Position: pointOf(at), Orientation: geometry_msgs.Quaternion{W: 1}}
}

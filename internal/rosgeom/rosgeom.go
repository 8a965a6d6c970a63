// Package rosgeom converts between ROS's geometry messages and the node's own types.
// Nothing here checks a value: [tf.New] does that.
package rosgeom

import (
	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// Vec returns a message's point.
func Vec(p geometry_msgs.Point) r3.Vec { return r3.Vec{X: p.X, Y: p.Y, Z: p.Z} }

// Point returns a point as a message.
func Point(v r3.Vec) geometry_msgs.Point { return geometry_msgs.Point{X: v.X, Y: v.Y, Z: v.Z} }

// Quat returns a message's rotation.
func Quat(q geometry_msgs.Quaternion) quat.Number {
	return quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}
}

// Transform returns a message's transform.
func Transform(t geometry_msgs.Transform) tf.Transform {
	return tf.Transform{
		Translation: r3.Vec{X: t.Translation.X, Y: t.Translation.Y, Z: t.Translation.Z},
		Rotation:    Quat(t.Rotation),
	}
}

// TransformMessage returns a transform as a message.
func TransformMessage(t tf.Transform) geometry_msgs.Transform {
	q := t.Quaternion()
	return geometry_msgs.Transform{
		Translation: geometry_msgs.Vector3{X: t.Translation.X, Y: t.Translation.Y, Z: t.Translation.Z},
		Rotation:    geometry_msgs.Quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real},
	}
}

// Upright returns an unturned pose.
func Upright(at r3.Vec) geometry_msgs.Pose {
	return geometry_msgs.Pose{Position: Point(at), Orientation: geometry_msgs.Quaternion{W: 1}}
}

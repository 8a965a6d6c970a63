package sim

import (
	"encoding/xml"
	"fmt"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim/urdf"
	"github.com/unis/unis/internal/tf"
)

// The frames of the R550, as the vendor names them.
const (
	BaseFrame    = "base_footprint"
	LaserFrame   = "laser"
	CameraFrame  = "camera_depth_optical_frame"
	AntennaFrame = "navsat_link"
)

var drives = map[string]drive{
	"mini_mec": holonomic, "mini_omni": holonomic,
	"mini_4wd": differential, "mini_tank": differential, "mini_diff": differential,
	"mini_akm": ackermann,
}

// Chassis is one kind of R550. Its figures are read from its URDF model.
type Chassis struct {
	Name   string
	URDF   string
	Body   Box     // holds the whole robot, in BaseFrame
	Mounts []Mount // every joint of the model, parents first
	drive  drive
}

// Mount is the fixed pose of a child frame in its parent.
type Mount struct {
	Parent, Child string
	Pose          tf.Transform
}

// ChassisNamed returns the chassis of one of the vendor's mini_* car modes.
func ChassisNamed(name string) (Chassis, error) {
	text, err := urdf.Model(name)
	if err != nil {
		return Chassis{}, err
	}
	var m model
	if err := xml.Unmarshal(text, &m); err != nil {
		return Chassis{}, fmt.Errorf("%s.urdf: %w", name, err)
	}
	return Chassis{Name: name, URDF: string(text), Body: m.body(), Mounts: m.mounts(), drive: drives[name]}, nil
}

// MiniMec returns the vendor's default chassis, which has mecanum wheels.
func MiniMec() Chassis {
	c, err := ChassisNamed("mini_mec")
	if err != nil {
		panic(err) // The model is built in, and tested.
	}
	return c
}

// LaserAt returns the lidar's pose in the world when the robot is at p.
func (c Chassis) LaserAt(p Pose) tf.Transform { return c.frameAt(LaserFrame, p) }

// CameraAt returns the pose of the camera's optical frame when the robot is at p.
func (c Chassis) CameraAt(p Pose) tf.Transform { return c.frameAt(CameraFrame, p) }

// AntennaAt returns where the GPS antenna is when the robot is at p.
func (c Chassis) AntennaAt(p Pose) r3.Vec { return c.frameAt(AntennaFrame, p).Translation }

func (c Chassis) frameAt(frame string, p Pose) tf.Transform {
	for _, m := range c.Mounts {
		if m.Child == frame {
			return c.frameAt(m.Parent, p).Mul(m.Pose)
		}
	}
	return p.Transform()
}

// model is what the simulator needs of our own URDF files, whose joints are all
// fixed, and whose one collision shape is a box on a link that lies at BaseFrame.
type model struct {
	Collision struct {
		Origin origin `xml:"origin"`
		Box    struct {
			Size triple `xml:"size,attr"`
		} `xml:"geometry>box"`
	} `xml:"link>collision"`
	Joints []struct {
		Parent linkName `xml:"parent"`
		Child  linkName `xml:"child"`
		Origin origin   `xml:"origin"`
	} `xml:"joint"`
}

type linkName struct {
	Link string `xml:"link,attr"`
}

type origin struct {
	XYZ triple `xml:"xyz,attr"`
	RPY triple `xml:"rpy,attr"`
}

type triple r3.Vec

// UnmarshalText reads three numbers with spaces between them.
func (t *triple) UnmarshalText(text []byte) error {
	_, err := fmt.Sscan(string(text), &t.X, &t.Y, &t.Z)
	return err
}

func (m model) body() Box {
	centre, half := r3.Vec(m.Collision.Origin.XYZ), r3.Scale(0.5, r3.Vec(m.Collision.Box.Size))
	return Box{r3.Sub(centre, half), r3.Add(centre, half)}
}

func (m model) mounts() []Mount {
	var mounts []Mount
	for _, j := range m.Joints {
		rpy := j.Origin.RPY
		mounts = append(mounts, Mount{j.Parent.Link, j.Child.Link, tf.FromRPY(r3.Vec(j.Origin.XYZ), rpy.X, rpy.Y, rpy.Z)})
	}
	return mounts
}

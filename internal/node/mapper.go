package node

import (
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/tf"
)

// Mapper is the node's path of a cloud without a graph or a queue, so that a benchmark
// can time it. It is for one goroutine.
type Mapper struct {
	node  *node
	input input
	now   time.Time
}

// NewMapper returns a Mapper with the node's defaults and these parameters.
func NewMapper(overrides map[string]any) (m *Mapper, err error) {
	m = new(Mapper)
	m.node, err = newNode(overrides, func() time.Time { return m.now }, zerolog.Nop())
	return m, err
}

// Add maps a cloud whose sensor was at pose in the odometry frame. The cloud's stamp
// sets the clock.
func (m *Mapper) Add(cloud *sensor_msgs.PointCloud2, pose geometry_msgs.Transform) error {
	m.now = cloud.Header.Stamp
	link := tf.Link{Parent: odometryFrames[0], Child: cloud.Header.FrameId, Stamp: m.now, Transform: transformOf(pose)}
	if err := m.node.transforms.Set(link); err != nil {
		return err
	}
	a, _ := m.node.arrive(cloud)
	return m.node.mapCloud(&m.input, a)
}

// Len returns the number of points in the map.
func (m *Mapper) Len() int { return m.node.live.Stats().Points }

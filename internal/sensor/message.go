package sensor

import (
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/internal/transport"
)

// messageType is how one type of source is subscribed to and queued.
type messageType struct {
	prototype any
	depth     int // How many messages the middleware may hold; 0 leaves it to the transport.
	queued    int // How many the source's own queue may.
	keepOrder bool
}

var messageTypes = map[string]messageType{
	config.Cloud: {prototype: new(sensor_msgs.PointCloud2), queued: limits.QueuedMessages},
	config.Scan:  {prototype: new(sensor_msgs.LaserScan), depth: limits.QueuedMessages, queued: limits.QueuedMessages},
	config.Depth: {prototype: new(sensor_msgs.Image), queued: limits.QueuedMessages},
	config.Fix:   {prototype: new(sensor_msgs.NavSatFix), depth: limits.QueuedFixes, queued: limits.QueuedFixes, keepOrder: true},
}

var deskewModes = map[string]cloud.Deskew{
	config.Auto: cloud.Auto, config.StampAtEnd: cloud.StampAtEnd, config.Reversed: cloud.Reversed, config.NoDeskew: cloud.None,
}

// message is a ROS message on its way from a subscriber to the map.
type message struct {
	frames.Header
	body  any
	bytes int // Roughly what it holds.

	timing   cloud.Timing
	badTimes error // Why its points' times are ignored.
}

func newMessage(body any, received frames.Instant, settings *config.Source) message {
	var header std_msgs.Header
	bytes, organized := 0, true
	switch m := body.(type) {
	case *sensor_msgs.PointCloud2:
		header, bytes, organized = m.Header, len(m.Data), m.Height > 1
	case *sensor_msgs.LaserScan:
		header, bytes = m.Header, 4*(len(m.Ranges)+len(m.Intensities))
	case *sensor_msgs.Image:
		header, bytes = m.Header, len(m.Data)
	case *sensor_msgs.NavSatFix:
		header = m.Header
	}
	deskew := deskewModes[settings.Deskew]
	if settings.StampOnReceipt {
		if header.Stamp = received.ROS; deskew == cloud.Auto {
			deskew = cloud.StampAtEnd // A sweep is sent when it ends.
		}
	}
	m := message{body: body, bytes: bytes + len(header.FrameId)}
	if !header.Stamp.IsZero() {
		m.timing, m.badTimes = cloud.TimingOf(body, deskew)
	}
	m.Header = frames.Header{
		Frame: tf.FrameName(header.FrameId), SensorFrame: settings.SensorFrame, Organized: organized,
		Stamp: header.Stamp, Received: received, SweepEnd: m.timing.Last,
	}
	return m
}

// recycle hands a message's data back to the transport, which spares the collector a camera's garbage.
func (m message) recycle() {
	switch body := m.body.(type) {
	case *sensor_msgs.PointCloud2:
		transport.Recycle(body.Data)
	case *sensor_msgs.Image:
		transport.Recycle(body.Data)
	}
}

func fixOf(m *sensor_msgs.NavSatFix) track.Fix {
	return track.Fix{
		Stamp: m.Header.Stamp, Frame: m.Header.FrameId,
		Status: m.Status.Status, Service: m.Status.Service,
		Latitude: m.Latitude, Longitude: m.Longitude, Altitude: m.Altitude,
		Covariance: m.PositionCovariance, CovarianceType: m.PositionCovarianceType,
	}
}

package sensor

import (
	"errors"
	"fmt"
	"path"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"

	"github.com/unis/unis/internal/transport"
)

// infoTopic returns the topic of the camera_info that lies beside an image's.
func infoTopic(image string) string { return path.Join(path.Dir(image), "camera_info") }

// camera is the subscription to a depth image together with that to its camera_info.
type camera struct{ image, info transport.Subscription }

// withInfo adds the camera_info to an image's subscription, or else closes that.
func (s *Source) withInfo(conn transport.Conn, image transport.Subscription, options transport.SubscribeOptions) (transport.Subscription, error) {
	info, err := conn.Subscribe(infoTopic(image.Status().Topic), new(sensor_msgs.CameraInfo), options, func(body any) {
		if first := s.pipeline.cameraInfo.Swap(body.(*sensor_msgs.CameraInfo)) == nil; first {
			s.wake()
		}
	})
	if err != nil {
		return nil, errors.Join(err, image.Close())
	}
	return camera{image, info}, nil
}

// Status implements [transport.Subscription].
func (c camera) Status() transport.TopicStatus {
	status := c.image.Status()
	if info := c.info.Status(); status.Problem == "" && info.Problem != "" {
		status.Problem = info.Topic + ": " + info.Problem
	}
	return status
}

// Close implements [transport.Subscription].
func (c camera) Close() error { return errors.Join(c.image.Close(), c.info.Close()) }

// awaitInfo is for an image whose camera_info has never come. Drivers send that just after
// the image, so it returns how much longer to wait, and after that an error.
func (p *Pipeline) awaitInfo(left time.Duration) (time.Duration, error) {
	if left > 0 {
		return left, nil
	}
	return 0, fmt.Errorf("no camera_info has come on %s, and a depth image cannot be read without it", infoTopic(p.settings().Resolved))
}

package sensor

import (
	"errors"
	"math"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/mapper"
)

// Mapper is where a pipeline ends. [mapper.Mapper] is one.
type Mapper interface {
	Settings() livemap.Settings
	Insert(*mapper.Observation) error
	AddFix(source int, received frames.Instant, pose frames.Pose, fix track.Fix) error
}

// Pipeline is the path of one source's messages into the map. It is for one goroutine.
type Pipeline struct {
	index  int // In the configuration's sources.
	config *config.Live
	frames *frames.Tracker
	mapper Mapper

	// These are reused, so that a cloud leaves no garbage.
	sweep cloud.Sweep
	model livemap.Source
}

// NewPipeline returns the pipeline of the source that has this index in the configuration.
func NewPipeline(index int, cfg *config.Live, tracker *frames.Tracker, m Mapper) *Pipeline {
	return &Pipeline{index: index, config: cfg, frames: tracker, mapper: m}
}

// Map takes a ROS message into the map at once, with no queue and no wait for TF. It is for
// recordings and benchmarks.
func (p *Pipeline) Map(body any) error { return p.mapNow(p.receive(body)) }

func (p *Pipeline) mapNow(m message) error {
	pose, _, err := p.locate(m, math.MaxInt64)
	if err != nil {
		return err
	}
	return p.insert(m, pose)
}

func (p *Pipeline) settings() *config.Source { return &p.config.Get().Sources[p.index] }

// receive notes when a message came. Unlike the rest, it may run on any goroutine.
func (p *Pipeline) receive(body any) message {
	return newMessage(body, p.frames.Now(), p.config.Get().StampOnReceipt)
}

// locate is [frames.Tracker.Locate] for a message of any type.
func (p *Pipeline) locate(m message, waited time.Duration) (frames.Pose, time.Duration, error) {
	cfg := p.config.Get()
	if !cfg.Sources[p.index].MeasuresRange() {
		return p.frames.LocateFix(m.Header, waited, cfg.TFTimeouts())
	}
	return p.frames.Locate(m.Header, waited, cfg.TFTimeouts())
}

// insert is the whole path of a message that has its pose.
func (p *Pipeline) insert(m message, pose frames.Pose) error {
	cfg := p.config.Get()
	if !cfg.Sources[p.index].MeasuresRange() {
		return p.mapper.AddFix(p.index, m.Received, pose, fixOf(m.body.(*sensor_msgs.NavSatFix)))
	}
	scan, err := p.decode(m, pose, cfg)
	if err != nil {
		return err
	}
	prepared, err := p.model.Prepare(scan, p.mapper.Settings())
	if err != nil {
		return err
	}
	_, planar := m.body.(*sensor_msgs.LaserScan)
	err = p.mapper.Insert(&mapper.Observation{
		Source: p.index, Received: m.Received, Pose: pose, Scan: prepared, Planar: planar, Empty: len(scan.Points) == 0,
	})
	if errors.Is(err, mapper.ErrFrameChanged) {
		return p.mapNow(m) // A map takes a frame at most twice, so this ends.
	}
	return err
}

package sensor

import (
	"cmp"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/mapper"
)

// Mapper is where a pipeline ends. [mapper.Mapper] is one.
type Mapper interface {
	Settings() livemap.Settings
	Insert(*mapper.Observation) error
	AddFix(source int, pose frames.Pose, fix track.Fix) error
}

// Pipeline is the path of one source's messages into the map. It is for one goroutine.
type Pipeline struct {
	index  int // In the configuration's sources.
	config *config.Live
	frames *frames.Tracker
	mapper Mapper

	cameraInfo atomic.Pointer[sensor_msgs.CameraInfo] // The newest, which any goroutine may store.
	skewed     error                                  // Why the last message, or a part of it, was mapped without de-skewing.

	// These are reused, so that a cloud leaves no garbage.
	sweep  cloud.Sweep
	motion cloud.Motion
	models map[string]*livemap.Source
}

// NewPipeline returns the pipeline of the source that has this index in the configuration.
func NewPipeline(index int, cfg *config.Live, tracker *frames.Tracker, m Mapper) *Pipeline {
	return &Pipeline{index: index, config: cfg, frames: tracker, mapper: m, models: map[string]*livemap.Source{}}
}

// Map takes a ROS message into the map at once, with no queue and no wait for TF. It is for
// recordings and benchmarks.
func (p *Pipeline) Map(body any) error {
	if info, ok := body.(*sensor_msgs.CameraInfo); ok {
		p.cameraInfo.Store(info)
		return nil
	}
	return p.mapNow(p.receive(body))
}

func (p *Pipeline) mapNow(m message) error {
	pose, _, err := p.locate(m, math.MaxInt64)
	if err != nil {
		return err
	}
	return p.insert(m, pose)
}

func (p *Pipeline) settings() *config.Source { return &p.config.Get().Sources[p.index] }

// receive notes when a message came. Unlike the rest, it may run on any goroutine.
func (p *Pipeline) receive(body any) message { return newMessage(body, p.frames.Now(), p.settings()) }

// locate is [frames.Tracker.Locate] for a message of any type.
func (p *Pipeline) locate(m message, waited time.Duration) (frames.Pose, time.Duration, error) {
	cfg := p.config.Get()
	switch kind := cfg.Sources[p.index].Type; {
	case kind == config.Fix:
		return p.frames.LocateFix(m.Header, waited, cfg.TFTimeouts())
	case kind == config.Depth && p.cameraInfo.Load() == nil:
		wait, err := p.awaitInfo(cfg.TFTimeouts().TF - waited)
		return frames.Pose{}, wait, err
	default:
		return p.frames.Locate(m.Header, waited, cfg.TFTimeouts())
	}
}

// insert is the whole path of a message that has its pose.
func (p *Pipeline) insert(m message, pose frames.Pose) (err error) {
	if settings := p.settings(); settings.MeasuresRange() {
		err = p.insertRanges(m, pose, settings)
	} else {
		err = p.mapper.AddFix(p.index, pose, fixOf(m.body.(*sensor_msgs.NavSatFix)))
	}
	if errors.Is(err, mapper.ErrFrameChanged) {
		return p.mapNow(m) // The map's frame changed after the pose was looked up, which is rare.
	}
	return err
}

func (p *Pipeline) insertRanges(m message, pose frames.Pose, settings *config.Source) error {
	mapSettings := p.mapper.Settings()
	scan, err := p.decode(m, pose, settings, &mapSettings)
	if err != nil {
		return err
	}
	scan.NoMarking, scan.NoClearing = !settings.Marking, !settings.Clearing
	frame := cmp.Or(m.SensorFrame, m.Frame)
	prepared, err := p.modelOf(frame).Prepare(scan, mapSettings)
	if err != nil {
		return err
	}
	laser, isLaser := m.body.(*sensor_msgs.LaserScan)
	return p.mapper.Insert(&mapper.Observation{
		Source: p.index, Frame: frame, Pose: pose, Scan: scan, Prepared: prepared,
		NothingInReach: p.sweep.Sight == cloud.Open, Blind: p.sweep.Sight == cloud.Blind,
		AllRound: isLaser && math.Abs(float64(laser.AngleIncrement))*float64(len(laser.Ranges)-1) > math.Pi+0.1,
	})
}

// modelOf returns what is known of the sensor with this frame, since several may share a topic.
func (p *Pipeline) modelOf(frame string) *livemap.Source {
	if p.models[frame] == nil {
		if len(p.models) == limits.SensorsPerTopic {
			clear(p.models)
		}
		p.models[frame] = new(livemap.Source)
	}
	return p.models[frame]
}

package node

import (
	"context"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/publish"
	"github.com/unis/unis/internal/sensor"
	"github.com/unis/unis/internal/service"
	"github.com/unis/unis/internal/transport"
)

// discoveryTime is how long after the start a topic may be silent without a warning.
const discoveryTime = 5 * time.Second

// parts are the pieces of one node.
type parts struct {
	config      *config.Live
	frames      *frames.Tracker
	mapper      *mapper.Mapper
	sensors     *sensor.Set
	server      *service.Server
	diagnostics *publish.Diagnostics
	topics      *publish.Topics
}

// Run serves on conn until ctx ends or ROS asks the node to stop. It returns an error
// if it cannot start, or if the save on exit fails. It leaves conn open.
func Run(ctx context.Context, conn transport.Conn, logger zerolog.Logger) error {
	log := monitor.NewLog(logger)
	p, err := assemble(conn, log)
	if err != nil {
		return err
	}
	return p.run(ctx, conn, log)
}

func assemble(conn transport.Conn, log *monitor.Log) (p parts, err error) {
	if p.config, err = readParameters(conn, log); err != nil {
		return p, err
	}
	p.frames = frames.New(p.config.Get().BaseFrame, conn.Now, log)
	if p.mapper, err = mapper.New(p.config, p.frames, log); err != nil {
		return p, err
	}
	if p.server, err = service.New(p.config, p.frames, p.mapper, log); err != nil {
		return p, err
	}
	if p.sensors, err = sensor.Open(conn, p.config, p.frames, p.mapper, log); err != nil {
		return p, err
	}
	p.diagnostics = &publish.Diagnostics{
		Conn: conn, Frames: p.frames, Sensors: p.sensors, Mapper: p.mapper, Requests: &p.server.Activity, Log: log,
		QuietUntil: time.Now().Add(discoveryTime),
	}
	if p.topics, err = publish.Open(conn, p.config, p.mapper, &p.server.Activity, p.diagnostics, log); err != nil {
		return p, err
	}
	return p, declareParameters(conn, p.config, log)
}

func (p parts) run(ctx context.Context, conn transport.Conn, log *monitor.Log) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// Services come last, so that a client who finds them finds everything else too.
	if err := p.server.Offer(ctx, conn); err != nil {
		return err
	}
	var running sync.WaitGroup
	for _, task := range []func(context.Context){p.sensors.Run, p.mapper.Maintain, p.mapper.Autosave, p.topics.Run} {
		running.Go(func() { task(ctx) })
	}
	log.Info().Msgf("ready: %s maps %v and records fixes from %v", conn.Name(), p.config.Get().RangeTopics(), p.config.Get().ReceiverTopics())
	select {
	case <-ctx.Done():
	case <-conn.Done():
	}
	stop()
	running.Wait()
	return p.mapper.SaveOnExit()
}

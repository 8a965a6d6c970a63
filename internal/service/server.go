package service

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"sync/atomic"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_srvs"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/draw"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/transport"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial"
)

// Server answers requests about one map.
type Server struct {
	// Activity is what the requests leave behind for rviz and the diagnostics.
	Activity Activity

	config     *config.Live
	frames     *frames.Tracker
	mapper     *mapper.Mapper
	log        *monitor.Log
	model      *queryplan.Model
	semaphores semaphores
}

// Activity records the requests so far. It is safe for concurrent use.
type Activity struct {
	Requests, Refused atomic.Uint64
	Strategies        [spatial.NumStrategies]atomic.Uint64
	Searches          monitor.Latencies
	Queries           draw.Queries
	LastPath          atomic.Pointer[draw.Path]
}

// New returns a server with the selector model that the parameters name.
func New(cfg *config.Live, tracker *frames.Tracker, m *mapper.Mapper, log *monitor.Log) (s *Server, err error) {
	s = &Server{config: cfg, frames: tracker, mapper: m, log: log, model: queryplan.Default(), semaphores: newSemaphores()}
	if file := cfg.Get().Model; file != "" {
		if s.model, err = queryplan.Load(file); err != nil {
			return nil, fmt.Errorf("parameter model: %w", err)
		}
	}
	return s, nil
}

// Offer advertises every service. Requests in progress are abandoned when ctx ends.
func (s *Server) Offer(ctx context.Context, conn transport.Conn) error {
	return cmp.Or(
		s.followClicks(ctx, conn),
		offer[std_srvs.Trigger](ctx, s, conn, "~/reset", writes(s, s.reset)),
		offer[rosmsgs.ClearBox](ctx, s, conn, "~/clear_box", writes(s, s.clearBox)),
		offer[rosmsgs.MapFile](ctx, s, conn, "~/save_map", writes(s, s.saveMap)),
		offer[rosmsgs.MapFile](ctx, s, conn, "~/load_map", writes(s, s.loadMap)),
		offer[rosmsgs.Simplify](ctx, s, conn, "~/simplify", s.simplify),
		offer[rosmsgs.CheckPath](ctx, s, conn, "~/check_path", s.checkPath),
		offer[rosmsgs.Clearance](ctx, s, conn, "~/clearance", s.clearance),
		offer[rosmsgs.NearbyFixes](ctx, s, conn, "~/nearby_fixes", s.nearbyFixes),
		offer[rosmsgs.BatchSearch](ctx, s, conn, "~/batch_search", s.batchSearch),
		offer[rosmsgs.Radius](ctx, s, conn, "~/radius", s.radius),
		offer[rosmsgs.Knn](ctx, s, conn, "~/knn", s.knn),
	)
}

// handler answers one service. It fills in the reply, except for success and message,
// which follow from its error.
type handler[Request, Reply any] func(ctx context.Context, req *Request, reply *Reply) error

func offer[Service, Request, Reply any](
	ctx context.Context, s *Server, conn transport.Conn, name string, handle handler[Request, Reply],
) error {
	err := transport.Serve[Service](conn, name, func(req *Request) *Reply {
		reply := new(Reply)
		s.conclude(reply, s.log.Safely(name, func() error { return handle(ctx, req, reply) }))
		return reply
	})
	if err != nil {
		return fmt.Errorf("offering %s: %w", name, err)
	}
	return nil
}

// writes marks a service that changes or saves the map, which read_only turns off.
func writes[Request, Reply any](s *Server, handle handler[Request, Reply]) handler[Request, Reply] {
	if s.config.Get().ReadOnly {
		return func(context.Context, *Request, *Reply) error { return config.ErrReadOnly }
	}
	return handle
}

// conclude sets the fields that the replies of all services share.
func (s *Server) conclude(reply any, err error) {
	s.Activity.Requests.Add(1)
	fields := reflect.ValueOf(reply).Elem()
	if err == nil {
		fields.FieldByName("Success").SetBool(true)
		return
	}
	s.Activity.Refused.Add(1)
	fields.FieldByName("Message").SetString(err.Error())
	for _, part := range []reflect.Value{fields, fields.FieldByName("Neighbors")} {
		if part.IsValid() && part.FieldByName("StaleInputs").IsValid() && part.FieldByName("DataAge").IsZero() {
			// A refusal carries the freshness too, since an age left at zero would read as fresh.
			snapshot := s.mapper.Snapshot()
			fresh := snapshot.Freshness()
			snapshot.Release()
			part.FieldByName("DataAge").SetFloat(fresh.Age)
			part.FieldByName("StaleInputs").Set(reflect.ValueOf(fresh.StaleInputs))
		}
	}
}

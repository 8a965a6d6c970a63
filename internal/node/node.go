package node

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/node/config"
	"github.com/unis/unis/internal/node/draw"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/internal/transport"
	"github.com/unis/unis/queryplan"
)

// node is the state that the inputs, the services and the publishers share.
type node struct {
	log      zerolog.Logger
	warnings throttle
	config   atomic.Pointer[config.Config]
	clock    clock

	transforms tf.Buffer
	live       *livemap.Map
	model      *queryplan.Model

	sensors   []*input // The cloud and scan topics.
	receivers []*input // The fix topics.

	// writing makes one step of choosing the frame, changing the map and noting which
	// input did. No search takes it.
	writing     sync.Mutex
	provisional atomic.Bool // The map frame may move with the robot.
	robot       atomic.Pointer[robotPose]

	gates   gates
	queries draw.Queries
	stats   stats
}

// Run serves on conn until ctx ends or ROS asks the node to stop. It returns an error
// if it cannot start, or if the save on exit fails. It leaves conn open.
func Run(ctx context.Context, conn transport.Conn, log zerolog.Logger) error {
	n, err := newNode(conn.Overrides(), conn.Now, log)
	if err != nil {
		return err
	}
	return n.run(ctx, conn)
}

// newNode returns a node that is configured and holds its first map, but is on no graph.
func newNode(overrides map[string]any, now func() time.Time, log zerolog.Logger) (*node, error) {
	cfg, unknown, err := config.New(overrides)
	for _, warning := range unknown {
		log.Warn().Msg(warning)
	}
	if err != nil {
		return nil, err
	}
	n := &node{log: log, live: livemap.New(mapSettings(cfg)), model: queryplan.Default(), gates: newGates()}
	n.warnings.log = log
	n.clock.source, n.clock.fellBack = now, n.clockFellBack
	n.config.Store(cfg)
	n.live.SetFrame(cfg.MapFrame)
	if cfg.Model != "" {
		if n.model, err = queryplan.Load(cfg.Model); err != nil {
			return nil, fmt.Errorf("parameter model: %w", err)
		}
	}
	return n, n.loadAtStart(cfg)
}

func (n *node) run(ctx context.Context, conn transport.Conn) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	tasks, err := n.join(ctx, conn)
	if err != nil {
		return err
	}
	var running sync.WaitGroup
	for _, t := range tasks {
		running.Go(func() { t(ctx) })
	}
	n.log.Info().Msgf("ready: %s maps %v and records fixes from %v", conn.Name(), topicsOf(n.sensors), topicsOf(n.receivers))
	select {
	case <-ctx.Done():
	case <-conn.Done():
	}
	stop()
	running.Wait()
	return n.saveOnExit()
}

// task is work that goes on until its context ends.
type task func(ctx context.Context)

// join puts the node on the graph, and returns the tasks that must then run. Services
// come last, so that a client who finds them finds everything else too.
func (n *node) join(ctx context.Context, conn transport.Conn) ([]task, error) {
	if err := conn.Declare(n.config.Load().Describe(), n.reconfigure); err != nil {
		return nil, fmt.Errorf("declaring parameters: %w", err)
	}
	if err := n.followTransforms(conn); err != nil {
		return nil, err
	}
	tasks := []task{n.keepHouse, n.autosave}
	for _, open := range []func(transport.Conn) ([]task, error){n.openInputs, n.openOutputs, n.openClicks} {
		more, err := open(conn)
		if err != nil {
			return nil, err
		}
		tasks = append(tasks, more...)
	}
	return tasks, n.offerServices(ctx, conn)
}

// keepHouse does what must happen even while every sensor is silent.
func (n *node) keepHouse(ctx context.Context) {
	for sleep(ctx, 100*time.Millisecond) {
		n.guarded("housekeeping", func() {
			n.writing.Lock()
			defer n.writing.Unlock()
			n.live.Advance(n.clock.now().ros)
			if n.provisional.Load() {
				n.settleFrame(n.live.Frame())
			}
		})
	}
}

// sleep waits on the wall clock, which neither stalls nor jumps as a simulated one
// does. It returns false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// safely turns a panic into an error, so that one bad message cannot cost the map.
func (n *node) safely(what string, do func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("internal error in %s: %v", what, p)
			stack := make([]byte, 4096)
			n.warnings.warn("panic in "+what, "%v\n%s", err, stack[:runtime.Stack(stack, false)])
		}
	}()
	return do()
}

// guarded is safely for work that has nobody to return an error to. The log has it.
func (n *node) guarded(what string, do func()) {
	_ = n.safely(what, func() error { do(); return nil })
}

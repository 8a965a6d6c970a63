package ros1

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/transport"
)

// closeTimeout is how long a node that leaves waits for a peer to hear of it.
const closeTimeout = 3 * time.Second

// pollPeriod is how often the master is asked for signs of a restart or a changed
// parameter. It is wall time, since simulated time may stand still. Tests shorten it.
var pollPeriod = time.Second

var errClosed = errors.New("the connection to ROS is closed")

// conn is a ROS 1 node.
type conn struct {
	settings
	log    zerolog.Logger
	master master

	registry   registry
	parameters parameters
	slave      *http.Server
	listener   net.Listener // TCPROS, for subscribers and service clients
	rosout     atomic.Pointer[publisher]
	simTime    atomic.Pointer[time.Time] // nil on wall time

	ctx      context.Context // ends with Close
	cancel   context.CancelFunc
	stopping context.Context // ends when ROS asks the node to stop
	stop     context.CancelFunc
	leave    sync.Once
	tasks    sync.WaitGroup

	subscribing sync.Mutex // keeps a topic's last Close apart from its next Subscribe

	mu            sync.Mutex
	publishers    map[string]*publisher
	subscriptions map[string]*subscription
	services      map[string]*service
}

// Connect joins the ROS 1 graph as name, unless args, the process's from:=to arguments,
// give another. It waits for a master until ctx ends, and ctx has no effect after that.
// The connection sends its own warnings both to log and to /rosout.
func Connect(ctx context.Context, name string, args []string, log zerolog.Logger) (transport.Conn, error) {
	settings, err := parseSettings(name, args, os.Getenv)
	if err != nil {
		return nil, err
	}
	c := &conn{
		settings:      settings,
		master:        master{uri: settings.masterURI, caller: settings.node},
		publishers:    map[string]*publisher{},
		subscriptions: map[string]*subscription{},
		services:      map[string]*service{},
	}
	c.log = log.Hook(zerolog.HookFunc(func(_ *zerolog.Event, level zerolog.Level, text string) { c.Log(level, text) }))
	c.ctx, c.cancel = context.WithCancel(context.WithoutCancel(ctx))
	c.stopping, c.stop = context.WithCancel(context.WithoutCancel(ctx))
	if err := c.join(ctx); err != nil {
		hangUp(c)
		return nil, err
	}
	return c, nil
}

func (c *conn) join(ctx context.Context) error {
	if err := c.listen(); err != nil {
		return fmt.Errorf("cannot listen as %q (check ROS_IP and ROS_HOSTNAME): %w", c.host, err)
	}
	if err := c.awaitMaster(ctx); err != nil {
		return err
	}
	if err := c.openRosout(); err != nil {
		return err
	}
	if err := c.followClock(); err != nil {
		return err
	}
	c.spawn(c.watchMaster)
	return nil
}

// awaitMaster returns once a master has handed over the node's parameters.
func (c *conn) awaitMaster(ctx context.Context) error {
	for first := true; ; first = false {
		err := c.readOverrides(ctx)
		if err == nil {
			return nil
		}
		if first && ctx.Err() == nil {
			c.log.Warn().Err(err).Msgf("waiting for the ROS master at %s: start roscore, or check ROS_MASTER_URI", c.masterURI)
		}
		if !sleep(ctx, pollPeriod/4) {
			return fmt.Errorf("no ROS master at %s: %w", c.masterURI, ctx.Err())
		}
	}
}

// watchMaster keeps the registrations and the parameters in step with the master.
func (c *conn) watchMaster() {
	for reachable := true; sleep(c.ctx, pollPeriod) && c.stopping.Err() == nil; {
		err := c.syncRegistry()
		if err == nil {
			err = c.syncParameters()
		}
		if err != nil && reachable && c.ctx.Err() == nil && c.stopping.Err() == nil {
			c.log.Warn().Err(err).Msgf("lost the ROS master at %s; carrying on until it is back", c.masterURI)
		}
		reachable = err == nil
	}
}

func (c *conn) syncRegistry() error {
	forgotten, err := c.registry.sync(c.ctx)
	if forgotten {
		c.parameters.lost.Store(true)
	}
	if errors.Is(err, errReplaced) {
		c.shutDown(err.Error())
	} else if forgotten && err == nil {
		c.log.Info().Msg("registered again with a restarted ROS master")
	}
	return err
}

// register tells the master of a topic or service. If the master is away just now, that
// is no failure: watchMaster tells it when it is back.
func (c *conn) register(entry *registration) {
	c.registry.add(entry)
	_ = c.syncRegistry()
}

func (c *conn) shutDown(reason string) {
	c.log.Warn().Msgf("stopping, as ROS asked: %s", reason)
	c.stop()
}

// spawn runs a task that Close waits for, unless the connection is closed already.
func (c *conn) spawn(task func()) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ctx.Err() != nil {
		return false
	}
	c.tasks.Go(task)
	return true
}

func (c *conn) Name() string { return c.node }

func (c *conn) Overrides() map[string]any { return maps.Clone(c.overrides) }

func (c *conn) Done() <-chan struct{} { return c.stopping.Done() }

func (c *conn) Close() error {
	c.leave.Do(func() {
		c.mu.Lock()
		c.cancel()
		c.mu.Unlock()
		if c.listener != nil {
			hangUp(c.listener)
		}
		c.tasks.Wait()

		ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
		defer cancel()
		c.withdrawParameters(ctx)
		c.registry.withdraw(ctx)
		c.closeSlave(ctx)
	})
	return nil
}

// sleep waits, and reports whether ctx lasted that long.
func sleep(ctx context.Context, duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return true
	case <-ctx.Done():
		return false
	}
}

// hangUp closes something that holds no unsaved data, so that a failure has no remedy.
func hangUp(c io.Closer) { _ = c.Close() }

// guard turns a handler's panic into an error, so that one message cannot end the node.
func guard(handle func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	handle()
	return nil
}

//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/transport"
)

var errClosed = errors.New("the node has left the ROS graph")

// conn is one rcl node with a context of its own.
type conn struct {
	name      string
	log       zerolog.Logger
	overrides map[string]any
	clock     clock
	rosout    *rosout
	watchdog  *watchdog // nil unless the node sends through Fast DDS's shared memory

	// mu guards the fields of this group. rcl cannot open or close two things on one node at once.
	mu        sync.Mutex
	node      *C.unis_node
	endpoints []endpoint
	qos       qosOverrides

	closing atomic.Bool
	closed  chan struct{}  // closed along with closing, for the tasks that sleep in Go
	threads sync.WaitGroup // of the endpoints and the connection's own tasks
}

// endpoint is a publisher, a subscription, a service or the graph's watcher.
type endpoint interface {
	// wake makes the endpoint's threads notice that they should end.
	wake()
	// release frees it, once they have.
	release() error
}

// Connect joins the graph under a default name. args holds the --ros-args sections of the command
// line. The connection's own warnings go to log, which must not lead back to [transport.Conn.Log].
func Connect(name string, args []string, log zerolog.Logger) (transport.Conn, error) {
	if err := loadRCL(); err != nil {
		return nil, err
	}
	profile := installedFastDDS().profile()
	undo, err := installedFastDDS().tune(profile)
	defer undo()
	if err != nil {
		log.Warn().Msgf("Fast DDS may hoard memory and lose large replies, as its profile cannot be written: set TMPDIR to a writable folder (%v)", err)
	}
	args = append([]string{name}, args...)
	node, err := openNode(name, args)
	if err != nil {
		return nil, explain(err)
	}
	c := &conn{
		name:   C.GoString(C.unis_node_name(node)),
		log:    log.Sample(&zerolog.BurstSampler{Burst: 5, Period: 10 * time.Second}),
		node:   node,
		closed: make(chan struct{}),
	}
	if err := c.start(args, profile); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func openNode(name string, args []string) (*C.unis_node, error) {
	argv := make([]*C.char, len(args))
	for i, arg := range args {
		argv[i] = C.CString(arg)
		defer C.free(unsafe.Pointer(argv[i]))
	}
	var node *C.unis_node
	err := failure(C.unis_node_open(cString(name), C.int(len(argv)), &argv[0], &node))
	return node, err
}

func (c *conn) start(args []string, profile string) error {
	var unknown C.int
	err := failure(C.unis_node_unknown_argument(c.node, &unknown))
	if err != nil {
		return err
	}
	if unknown >= 0 {
		return fmt.Errorf("unknown ROS argument %q: write %s", args[unknown], ruleForms)
	}
	if c.overrides, err = c.readOverrides(); err != nil {
		return err
	}
	c.warnOfStrayParameters(args)
	c.qos = takeQoSOverrides(c.overrides)
	if err := c.watchGraph(); err != nil {
		return err
	}
	if !slices.Contains(args, "--disable-rosout-logs") {
		if c.rosout, err = openRosout(c); err != nil {
			return err
		}
	}
	if strings.Contains(C.GoString(C.unis_middleware()), "fastrtps") && strings.Contains(profile, "SHM") {
		if err := c.startWatchdog(); err != nil {
			return err
		}
	}
	c.threads.Go(c.trimHeap)
	return c.startClock()
}

func (c *conn) Name() string { return c.name }

// Done never closes, since only a signal stops a ROS 2 node.
func (c *conn) Done() <-chan struct{} { return nil }

// open runs a step that adds something to the node, unless the connection is closing.
func (c *conn) open(step func() error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing.Load() {
		return errClosed
	}
	return step()
}

// remove releases one endpoint whose threads have ended, unless Close does or did.
func (c *conn) remove(e endpoint) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.Index(c.endpoints, e)
	if i < 0 || c.closing.Load() {
		return nil
	}
	c.endpoints = slices.Delete(c.endpoints, i, i+1)
	return e.release()
}

// resolve returns the full, remapped name of a topic. The caller holds mu.
func (c *conn) resolve(topic string) (string, error) {
	var resolved *C.char
	if err := failure(C.unis_node_resolve(c.node, cString(topic), &resolved)); err != nil {
		return "", err
	}
	defer C.free(unsafe.Pointer(resolved))
	return C.GoString(resolved), nil
}

func (c *conn) Close() error {
	err := c.open(func() error {
		c.closing.Store(true)
		close(c.closed)
		return nil
	})
	if err != nil {
		return nil //nolint:nilerr // Closing twice is harmless.
	}
	// Nothing can be opened or removed from here on, so the list stands still.
	for _, e := range c.endpoints {
		e.wake()
	}
	c.threads.Wait()
	c.rosout.flush()
	for _, e := range c.endpoints {
		err = errors.Join(err, e.release())
	}
	return errors.Join(err, failure(C.unis_node_close(c.node)))
}

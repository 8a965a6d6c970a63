//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/unis/unis/internal/transport"
)

const (
	qosPrefix = "qos_overrides."
	// largestDepth bounds a queue that the user sets, since the middleware may allocate by it.
	largestDepth = 10_000
)

// qos is what a publisher or a subscription asks of the middleware.
type qos struct {
	depth    int
	reliable bool
	follow   bool // a subscription's reliability is that of its publishers instead
	latched  bool
	lifespan time.Duration // in whole seconds; 0 is for ever
}

func (q qos) toC() C.unis_qos {
	return C.unis_qos{
		depth:            C.size_t(q.depth),
		reliable:         C.bool(q.reliable),
		latched:          C.bool(q.latched),
		lifespan_seconds: C.uint64_t(q.lifespan / time.Second),
	}
}

// set changes one policy, given in rclcpp's words. It reports false for what the node does not offer.
func (q *qos) set(policy string, value any) bool {
	depth, _ := value.(int64)
	switch {
	case policy == "reliability" && (value == "reliable" || value == "best_effort"):
		q.reliable, q.follow = value == "reliable", false
	case policy == "durability" && (value == "transient_local" || value == "volatile"):
		q.latched = value == "transient_local"
	case policy == "depth" && depth >= 1 && depth <= largestDepth:
		q.depth = int(depth)
	default:
		return policy == "history" && value == "keep_last"
	}
	return true
}

// qosOverrides holds the parameters qos_overrides.TOPIC.ROLE.POLICY, by which ROS 2 users set
// the quality of service of any node. The connection's mutex guards it.
type qosOverrides struct {
	given  map[string]any
	obeyed map[string]bool
}

// takeQoSOverrides moves them out of the node's own parameters.
func takeQoSOverrides(parameters map[string]any) qosOverrides {
	o := qosOverrides{given: map[string]any{}, obeyed: map[string]bool{}}
	for name, value := range parameters {
		if strings.HasPrefix(name, qosPrefix) {
			o.given[name] = value
			delete(parameters, name)
		}
	}
	return o
}

// apply returns q with the user's settings for a resolved topic. The role is publisher or subscription.
func (o qosOverrides) apply(q qos, topic, role string) qos {
	for name, value := range o.given {
		if policy, ok := strings.CutPrefix(name, qosPrefix+topic+"."+role+"."); ok && q.set(policy, value) {
			o.obeyed[name] = true
		}
	}
	return q
}

// describeQoSOverrides returns the overrides that are in force, and warns about the others.
func (c *conn) describeQoSOverrides() (inForce []transport.Parameter) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var ignored []string
	for _, name := range slices.Sorted(maps.Keys(c.qos.given)) {
		if value := c.qos.given[name]; c.qos.obeyed[name] {
			inForce = append(inForce, transport.Parameter{Name: name, Value: value, Description: "A topic's quality of service.", ReadOnly: true})
		} else {
			ignored = append(ignored, fmt.Sprintf("%s (%v)", name, value))
		}
	}
	if len(ignored) > 0 {
		c.log.Warn().Msgf("ignoring %s: name a topic that is in use by its full name, then publisher or subscription, then "+
			"reliability (reliable, best_effort), durability (volatile, transient_local) or depth (1 to %d)", strings.Join(ignored, ", "), largestDepth)
	}
	return inForce
}

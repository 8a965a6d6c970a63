//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"fmt"
	"time"

	"github.com/unis/unis/internal/transport"
)

// This file fits a subscription to its publishers. A best-effort reader loses most large clouds,
// and a publisher's first message. But a reliable reader hears nothing from a best-effort driver,
// and makes it log that "No messages will be sent to it".

// surveyInterval is how often a subscription looks at its publishers while the graph seems unchanged.
const surveyInterval = 2 * time.Second

// publisherTimeout is how long a topic without publishers is left alone, at the start and after a
// best-effort driver has gone. Then it is subscribed to as reliable, because bridges publish only
// what somebody subscribes to. Tests shorten it.
var publisherTimeout = 10 * time.Second

// survey looks at the topic's publishers, and subscribes anew if they call for it. The caller
// holds the connection's mutex.
func (s *subscription) survey() error {
	topic := s.Status().Topic
	var found C.unis_publishers
	if err := failure(C.unis_node_publishers(s.conn.node, cString(topic), cString(s.ros.name), &found)); err != nil {
		return err
	}
	s.status.Store(&transport.TopicStatus{Topic: topic, Publishers: int(found.total), Problem: s.problem(found)})
	reliable := s.qos.reliable
	if s.qos.follow {
		reliable = found.best_effort == 0
	}
	if s.handle != nil && reliable == s.reliable {
		return nil
	}
	if s.handle != nil {
		s.warn(s.unsubscribe())
		s.awaitUntil = time.Now().Add(publisherTimeout)
	}
	if s.qos.follow && found.total == 0 && time.Now().Before(s.awaitUntil) {
		return nil
	}
	return s.subscribe(reliable)
}

// problem says why one of the publishers cannot be heard.
func (s *subscription) problem(found C.unis_publishers) string {
	switch {
	case found.other_type[0] != 0:
		return fmt.Sprintf("a publisher sends %s, not %s", C.GoString(&found.other_type[0]), s.ros.name)
	case found.best_effort > 0 && s.qos.reliable && !s.qos.follow:
		return "a publisher is best-effort, which a reliable subscription cannot hear"
	case found.unlatched > 0 && s.qos.latched:
		return "a publisher is volatile, but this topic needs transient-local durability"
	}
	return ""
}

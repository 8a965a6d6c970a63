package transport

import (
	"time"

	"github.com/rs/zerolog"
)

// Conn is one node's connection to a ROS graph. It is safe for concurrent use.
type Conn interface {
	// Name returns the node's full name, such as "/robot/unis".
	Name() string

	// Subscribe calls handle with each message on a topic, one call at a time. The
	// message has the type of prototype and belongs to handle, which must not block.
	Subscribe(topic string, prototype any, opts SubscribeOptions, handle func(msg any)) (Subscription, error)

	// Advertise opens a reliable publisher of prototype's type. A latched one hands
	// its last message to late subscribers.
	Advertise(topic string, prototype any, latched bool) (Publisher, error)

	// Serve offers a service. Its prototype points to a goroslib service struct, and
	// handle maps a pointer to the request to a pointer to the reply, never nil.
	// Calls may overlap, and a slow one must not hold up other services.
	Serve(name string, prototype any, handle func(request any) (reply any)) error

	// Overrides returns the private parameters that the user set, by name. Each value
	// is a bool, int64, float64 or string, or a slice of one of these. A nested name has
	// dots on both ROS versions, as in lidar.topic, here and in Declare.
	Overrides() map[string]any

	// Declare shows the node's parameters to ROS tools. When a user changes some,
	// change gets them together; an error refuses them all and is shown to the user.
	// Call it once, after opening the topics, so that their settings can be checked.
	Declare(parameters []Parameter, change func(values map[string]any) error) error

	// Now returns the node's time. Under use_sim_time it follows /clock, and is the
	// zero time until the first tick.
	Now() time.Time

	// Log sends a line to /rosout. It never blocks.
	Log(level zerolog.Level, text string)

	// Done is closed when ROS asks the node to stop, as rosnode kill does.
	Done() <-chan struct{}

	// Close leaves the graph. No handler runs after it returns.
	Close() error
}

// SendProblem says why a connection's large messages no longer leave. It is empty while they
// do, and for a connection that has no way to tell.
func SendProblem(c Conn) string {
	if watched, ok := c.(interface{ SendProblem() string }); ok {
		return watched.SendProblem()
	}
	return ""
}

// Reliability is the delivery that a ROS 2 subscriber asks for. ROS 1 is always reliable.
type Reliability int

// The choices of reliability.
const (
	FollowPublishers Reliability = iota // reliable when every publisher is
	Reliable
	BestEffort
)

// SubscribeOptions tunes a subscription. The zero value suits a sensor.
type SubscribeOptions struct {
	Reliability Reliability
	Latched     bool // also receive what was latched before we subscribed
	Depth       int  // messages that the middleware may queue; 0 picks a small default
}

// Subscription is an open subscriber.
type Subscription interface {
	// Status describes the other end, to explain a silent topic.
	Status() TopicStatus

	// Close leaves the topic, and the handler does not run after it returns. It may be
	// called more than once and after [Conn.Close], but never from the handler.
	Close() error
}

// TopicStatus is what is known about a subscribed topic.
type TopicStatus struct {
	Topic      string // the resolved name
	Publishers int
	Problem    string // why a publisher cannot be heard, such as a wrong type; empty if none is known
}

// Publisher is an open publisher.
type Publisher interface {
	// Publish sends a message, which the caller must not change afterwards.
	Publish(msg any) error

	// Listened reports whether anyone subscribes. It may lag by a second.
	Listened() bool
}

// Parameter describes one parameter to ROS tools.
type Parameter struct {
	Name        string
	Value       any // the value in force, of a type that [Conn.Overrides] lists
	Description string
	ReadOnly    bool
}

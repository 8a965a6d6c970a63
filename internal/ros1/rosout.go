package ros1

import (
	"github.com/bluenviron/goroslib/v2/pkg/msgs/rosgraph_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/rs/zerolog"
)

// openRosout latches, as roscpp and rospy do.
func (c *conn) openRosout() error {
	rosout, err := c.Advertise("/rosout", new(rosgraph_msgs.Log), true)
	if err == nil {
		c.rosout.Store(rosout.(*publisher))
	}
	return err
}

func (c *conn) Log(level zerolog.Level, text string) {
	rosout := c.rosout.Load()
	if rosout == nil {
		return // still waiting for the master
	}
	line := &rosgraph_msgs.Log{Header: std_msgs.Header{Stamp: c.Now()}, Level: rosLevel(level), Name: c.node, Msg: text}
	_ = rosout.Publish(line) // only a message of the wrong type fails
}

func rosLevel(level zerolog.Level) int8 {
	switch level {
	case zerolog.TraceLevel, zerolog.DebugLevel:
		return rosgraph_msgs.Log_DEBUG
	case zerolog.WarnLevel:
		return rosgraph_msgs.Log_WARN
	case zerolog.ErrorLevel:
		return rosgraph_msgs.Log_ERROR
	case zerolog.FatalLevel, zerolog.PanicLevel:
		return rosgraph_msgs.Log_FATAL
	default:
		return rosgraph_msgs.Log_INFO
	}
}

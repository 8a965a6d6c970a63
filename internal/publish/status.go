package publish

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/diagnostic_msgs"

	"github.com/unis/unis/internal/monitor"
)

const (
	levelOK    = diagnostic_msgs.DiagnosticStatus_OK
	levelWarn  = diagnostic_msgs.DiagnosticStatus_WARN
	levelError = diagnostic_msgs.DiagnosticStatus_ERROR
)

// status is one entry of the diagnostics.
type status diagnostic_msgs.DiagnosticStatus

func newStatus(nodeName, subject string) status {
	return status{Name: strings.TrimPrefix(nodeName, "/") + ": " + subject, HardwareId: nodeName, Message: "ok"}
}

func (s *status) add(key string, value any) {
	text := fmt.Sprint(value)
	if x, ok := value.(float64); ok {
		text = strconv.FormatFloat(x, 'f', 3, 64)
	}
	s.Values = append(s.Values, diagnostic_msgs.KeyValue{Key: key, Value: text})
}

// addLatencies adds the median and the 99th percentile, in a unit.
func (s *status) addLatencies(key string, l *monitor.Latencies, unit time.Duration) {
	p50, p99 := l.Percentiles()
	s.add(key+"_p50", float64(p50)/float64(unit))
	s.add(key+"_p99", float64(p99)/float64(unit))
}

// raise adds a problem to the message. The level is that of the worst.
func (s *status) raise(level int8, problem string) {
	if s.Level != levelOK {
		problem = s.Message + "; " + problem
	}
	s.Level, s.Message = max(s.Level, level), problem
}

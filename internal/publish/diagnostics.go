package publish

import (
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/diagnostic_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/sensor"
	"github.com/unis/unis/internal/service"
	"github.com/unis/unis/internal/transport"
	"github.com/unis/unis/spatial"
)

// Diagnostics reports on the parts of a node, and logs what a user should act on. Set every
// exported field before the first report. It is for one goroutine.
type Diagnostics struct {
	Conn     transport.Conn
	Frames   *frames.Tracker
	Sensors  *sensor.Set
	Mapper   *mapper.Mapper
	Requests *service.Activity
	Log      *monitor.Log
	// QuietUntil is how long silence is normal, since discovery takes time.
	QuietUntil time.Time

	history   [][]sensor.Statistics // Of every source, at the last few reports.
	times     []time.Time           // When those were made.
	namedIdle bool                  // The topics that nobody publishes have been named.
}

// Report returns the diagnostics of the present.
func (d *Diagnostics) Report() *diagnostic_msgs.DiagnosticArray {
	d.readStatistics() // These come first, so that the map includes whatever they count as accepted.
	snapshot := d.Mapper.Snapshot()
	defer snapshot.Release()

	statuses := []status{d.mapStatus(&snapshot), d.requestStatus()}
	for i := range d.Sensors.Sources {
		statuses = append(statuses, d.inputStatus(&snapshot, i))
	}
	d.warnOfWrongTopics(snapshot.Config)

	report := &diagnostic_msgs.DiagnosticArray{Header: std_msgs.Header{Stamp: snapshot.Now.ROS}}
	for _, s := range statuses {
		report.Status = append(report.Status, diagnostic_msgs.DiagnosticStatus(s))
	}
	return report
}

func (d *Diagnostics) mapStatus(m *mapper.Snapshot) status {
	s, fresh, baseFrame := newStatus(d.Conn.Name(), "map"), m.Freshness(), m.Config.BaseFrame
	if m.Robot != nil {
		baseFrame = m.Robot.Frame
	}
	s.add("points", m.Stats.Points)
	s.add("frame", m.Frame)
	s.add("frame_provisional", m.Provisional)
	s.add("base_frame", baseFrame)
	s.add("fixes", d.Mapper.Track().Len())
	s.add("data_age", fresh.Age)
	s.add("map_bytes", m.Stats.Bytes)
	s.add("memory_bytes", residentBytes())
	s.add("goroutines", runtime.NumGoroutine())
	s.addLatencies("update_ms", &d.Sensors.Updates, time.Millisecond)
	s.add("rebuilds", m.Stats.Tree.Rebuilds)
	s.add("rebuilt_points", m.Stats.Tree.RebuiltPoints)
	s.add("cleared", m.Stats.Cleared)
	s.add("expired", m.Stats.Expired)
	s.add("out_of_window", m.Stats.OutOfWindow)
	s.add("evicted", m.Stats.Evicted)
	s.add("clock_jumps", m.Now.Jumps)
	s.add("restarts", m.Counts.Restarts)
	s.add("odometry_resets", m.Counts.OdometryResets)
	s.add("rejected_transforms", d.Frames.Rejected())
	s.add("saves", m.Counts.Saves)
	s.add("failed_saves", m.Counts.FailedSaves)
	d.judgeMap(&s, m, fresh)
	return s
}

func (d *Diagnostics) judgeMap(s *status, m *mapper.Snapshot, fresh mapper.Freshness) {
	if len(fresh.StaleInputs) > 0 {
		s.raise(levelError, fresh.Explain())
		d.warnUnlessStarting("stale", fresh.Explain())
	} else if fresh.Stale {
		s.raise(levelWarn, fresh.Explain())
	}
	if m.Now.ROS.IsZero() {
		const problem = "use_sim_time is set but /clock is silent: play the bag with --clock, or unset use_sim_time"
		s.raise(levelWarn, problem)
		d.warnUnlessStarting("no clock", problem)
	}
	if m.Provisional {
		s.raise(levelWarn, "the map frame "+m.Frame+" is provisional and may move with the robot: publish odometry, or set map_frame")
	}
	if time.Since(m.Counts.LastResetAt) < 2*lately {
		s.raise(levelWarn, m.Counts.LastReset)
	}
	if problem := transport.SendProblem(d.Conn); problem != "" {
		s.raise(levelError, problem)
		d.Log.WarnThrottled("sending", "%s", problem)
	}
	if m.Counts.SaveProblem != "" {
		s.raise(levelWarn, m.Counts.SaveProblem)
	}
}

func (d *Diagnostics) requestStatus() status {
	s := newStatus(d.Conn.Name(), "requests")
	s.add("requests", d.Requests.Requests.Load())
	s.add("refused", d.Requests.Refused.Load())
	s.addLatencies("query_us", &d.Requests.Searches, time.Microsecond)
	for strategy := range spatial.Strategy(spatial.NumStrategies) {
		s.add("strategy_"+strategy.String(), d.Requests.Strategies[strategy].Load())
	}
	return s
}

func (d *Diagnostics) warnUnlessStarting(key, text string) {
	if time.Now().After(d.QuietUntil) {
		d.Log.WarnThrottled(key, "%s", text)
	}
}

// residentBytes returns the process's resident memory, which includes the middleware's,
// or 0 on a system that has no /proc.
func residentBytes() int {
	var size, resident int
	text, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return 0
	}
	if _, err := fmt.Sscan(string(text), &size, &resident); err != nil {
		return 0
	}
	return resident * os.Getpagesize()
}

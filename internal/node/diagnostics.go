package node

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/diagnostic_msgs"

	"github.com/unis/unis/internal/node/config"
	"github.com/unis/unis/spatial"
)

const (
	levelOK    = diagnostic_msgs.DiagnosticStatus_OK
	levelWarn  = diagnostic_msgs.DiagnosticStatus_WARN
	levelError = diagnostic_msgs.DiagnosticStatus_ERROR
)

// doctor writes the diagnostics, and logs what a user should act on. It is for one goroutine.
type doctor struct {
	*node
	nodeName  string
	started   time.Time
	history   map[*input][]checkup
	namedIdle bool // The topics that nobody publishes have been named.
}

func (n *node) newDoctor(nodeName string) *doctor {
	return &doctor{node: n, nodeName: nodeName, started: time.Now(), history: map[*input][]checkup{}}
}

// status is one entry of the diagnostics.
type status diagnostic_msgs.DiagnosticStatus

func (d *doctor) newStatus(subject string) status {
	return status{Name: strings.TrimPrefix(d.nodeName, "/") + ": " + subject, HardwareId: d.nodeName, Message: "ok"}
}

func (s *status) add(key string, value any) {
	text := fmt.Sprint(value)
	if x, ok := value.(float64); ok {
		text = strconv.FormatFloat(x, 'f', 3, 64)
	}
	s.Values = append(s.Values, diagnostic_msgs.KeyValue{Key: key, Value: text})
}

// addLatencies adds the median and the 99th percentile, in a unit.
func (s *status) addLatencies(key string, l *latencies, unit time.Duration) {
	p50, p99 := l.percentiles()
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

func (d *doctor) report(cfg *config.Config) any {
	// Inputs are read first, so that the map's figures include whatever they count as accepted.
	var inputs []status
	for _, in := range d.sensors {
		inputs = append(inputs, d.inputStatus(cfg, in, true))
	}
	for _, in := range d.receivers {
		inputs = append(inputs, d.inputStatus(cfg, in, false))
	}
	d.warnOfWrongTopics()

	report := &diagnostic_msgs.DiagnosticArray{Header: d.headerIn("")}
	for _, s := range append([]status{d.mapStatus(cfg), d.requestStatus()}, inputs...) {
		report.Status = append(report.Status, diagnostic_msgs.DiagnosticStatus(s))
	}
	return report
}

func (d *doctor) mapStatus(cfg *config.Config) status {
	s, fresh, stats := d.newStatus("map"), d.freshness(), d.live.Stats()
	baseFrame := cfg.BaseFrame
	if robot := d.robot.Load(); robot != nil {
		baseFrame = robot.baseFrame
	}
	s.add("points", stats.Points)
	s.add("frame", d.live.Frame())
	s.add("frame_provisional", d.provisional.Load())
	s.add("base_frame", baseFrame)
	s.add("fixes", d.live.Track().Len())
	s.add("data_age", fresh.age)
	s.add("map_bytes", stats.Bytes)
	s.add("memory_bytes", residentBytes())
	s.add("goroutines", runtime.NumGoroutine())
	s.addLatencies("update_ms", &d.stats.updates, time.Millisecond)
	s.add("rebuilds", stats.Tree.Rebuilds)
	s.add("rebuilt_points", stats.Tree.RebuiltPoints)
	s.add("cleared", stats.Cleared)
	s.add("expired", stats.Expired)
	s.add("out_of_window", stats.OutOfWindow)
	s.add("evicted", stats.Evicted)
	s.add("clock_jumps", d.stats.clockJumps.Load())
	s.add("restarts", d.stats.restarts.Load())
	s.add("rejected_transforms", d.stats.rejectedTransforms.Load())
	s.add("saves", d.stats.saves.Load())
	s.add("failed_saves", d.stats.failedSaves.Load())
	d.judgeMap(&s, fresh)
	return s
}

func (d *doctor) judgeMap(s *status, fresh freshness) {
	if len(fresh.silent) > 0 {
		s.raise(levelError, fresh.explain())
		d.warnAfterSettling("stale", fresh.explain())
	} else if fresh.stale {
		s.raise(levelWarn, fresh.explain())
	}
	if d.clock.now().ros.IsZero() {
		const problem = "use_sim_time is set but /clock is silent: play the bag with --clock, or unset use_sim_time"
		s.raise(levelWarn, problem)
		d.warnAfterSettling("no clock", problem)
	}
	if d.provisional.Load() {
		s.raise(levelWarn, "the map frame "+d.live.Frame()+" is provisional and may move with the robot: publish odometry, or set map_frame")
	}
	if problem := d.stats.saveProblem.Load(); problem != nil {
		s.raise(levelWarn, *problem)
	}
}

func (d *doctor) requestStatus() status {
	s := d.newStatus("requests")
	s.add("requests", d.stats.requests.Load())
	s.add("refused", d.stats.refused.Load())
	s.addLatencies("query_us", &d.stats.searches, time.Microsecond)
	for strategy := range spatial.Strategy(spatial.NumStrategies) {
		s.add("strategy_"+strategy.String(), d.stats.strategies[strategy].Load())
	}
	return s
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

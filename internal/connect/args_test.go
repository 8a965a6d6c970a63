package connect

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"
)

// parseLine parses words separated by spaces. Those before a $ are the environment.
func parseLine(line string) (options, error) {
	env, args, _ := strings.Cut(line, "$")
	return parse(Program{Command: "unis_node", Node: "unis"}, strings.Fields(args), func(name string) string {
		for variable := range strings.FieldsSeq(env) {
			if value, ok := strings.CutPrefix(variable, name+"="); ok {
				return value
			}
		}
		return ""
	})
}

func TestParse(t *testing.T) {
	const info = zerolog.InfoLevel
	for line, want := range map[string]options{
		"ROS_VERSION=2 $":                             {"2", nil, info, false},
		"ROS_VERSION=2 $ _k:=1 --ros 1 a:=b":          {"1", []string{"_k:=1", "a:=b"}, info, false},
		"ROS_VERSION=1 $ --ros=2 --log-level warn":    {"2", nil, zerolog.WarnLevel, false},
		"ROS_MASTER_URI=http://localhost:1 $":         {"1", nil, info, false},
		"AMENT_PREFIX_PATH=/opt/ros/humble $":         {"2", nil, info, false},
		"$ __name:=x":                                 {"1", []string{"__name:=x"}, info, false},
		"$ --ros-args -p a:=1 -- --log-json":          {"2", []string{"--ros-args", "-p", "a:=1", "--"}, info, true},
		"$ --ros-args --log-level DEBUG":              {"2", []string{"--ros-args", "--log-level", "DEBUG"}, zerolog.DebugLevel, false},
		"$ --ros-args --log-level robot.unis:=error":  {"2", []string{"--ros-args", "--log-level", "robot.unis:=error"}, zerolog.ErrorLevel, false},
		"$ --ros-args --log-level robot.munis:=error": {"2", []string{"--ros-args", "--log-level", "robot.munis:=error"}, info, false},
	} {
		got, err := parseLine(line)
		if diff := cmp.Diff(want, got, cmp.AllowUnexported(options{})); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", line, err, diff)
		}
	}
}

func TestMistakesSayWhatToDo(t *testing.T) {
	for line, want := range map[string]string{
		"$":                             "source build/ros2.env",
		"$ -p voxel_size:=1":            "put --ros-args before -p",
		"$ --ros 3":                     "must be 1 or 2",
		"$ --voxel-size 1":              "--help",
		"ROS_VERSION=1 $ --ros-args":    "_name:=value",
		"ROS_VERSION=2 $ _k:=1":         "--ros-args -p name:=value",
		"$ --ros-args --log-level loud": "use debug",
	} {
		if _, err := parseLine(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q in it", line, err, want)
		}
	}
}

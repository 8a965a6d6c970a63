package connect

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/release"
)

const rosHelp = `Parameters and remappings are standard ROS arguments:

  ROS 2: %[1]s --ros-args -p name:=value -r from:=to --params-file FILE
  ROS 1: %[1]s _name:=value from:=to`

// flags are the arguments that are not ROS's.
type flags struct {
	ROS      string           `name:"ros" placeholder:"1|2" help:"The ROS version to speak. The default is $ROS_VERSION."`
	LogLevel string           `default:"info" enum:"debug,info,warn,error" help:"The least severe lines to log: ${enum}."`
	LogJSON  bool             `name:"log-json" help:"Log one JSON object a line."`
	Version  kong.VersionFlag `help:"Print the version."`
}

// options is what the command line and the environment come to.
type options struct {
	ros      string // "1" or "2"
	rosArgs  []string
	logLevel zerolog.Level
	logJSON  bool
}

// arguments is a command line, sorted by who reads it.
type arguments struct{ flags, ros1, ros2 []string }

// parse reads a command line. For --help and --version it prints and ends the process.
func parse(p Program, args []string, getenv func(string) string) (options, error) {
	sorted := sortArguments(args)
	if i := slices.IndexFunc(sorted.flags, isROS2Flag); i >= 0 {
		return options{}, fmt.Errorf("%[1]s is one of ROS 2's arguments: put --ros-args before %[1]s", sorted.flags[i])
	}
	var f flags
	parser := kong.Must(&f, kong.Name(p.Command), kong.Vars{"version": p.Command + " " + release.Version},
		kong.Description(p.Description+"\n\n"+fmt.Sprintf(rosHelp, p.Command)))
	if _, err := parser.Parse(sorted.flags); err != nil {
		return options{}, fmt.Errorf("%w (see --help)", err)
	}
	opts := options{ros: cmp.Or(f.ROS, getenv("ROS_VERSION"), sorted.guessVersion(getenv)), logJSON: f.LogJSON}
	var err error
	if opts.rosArgs, err = sorted.forVersion(opts.ros); err != nil {
		return options{}, err
	}
	level := cmp.Or(rosLogLevel(sorted.ros2, p.Node), f.LogLevel)
	if opts.logLevel, err = zerolog.ParseLevel(strings.ToLower(level)); err != nil {
		return options{}, fmt.Errorf("unknown log level %q: use debug, info, warn or error", level)
	}
	return opts, nil
}

// sortArguments gives ROS 2 each section from --ros-args to -- or the end, and ROS 1 every other
// word of the form name:=value.
func sortArguments(args []string) (sorted arguments) {
	inSection := false
	for _, arg := range args {
		switch {
		case inSection || arg == "--ros-args":
			inSection = arg != "--"
			sorted.ros2 = append(sorted.ros2, arg)
		case strings.Contains(arg, ":="):
			sorted.ros1 = append(sorted.ros1, arg)
		default:
			sorted.flags = append(sorted.flags, arg)
		}
	}
	return sorted
}

func isROS2Flag(arg string) bool {
	return slices.Contains([]string{"-p", "--param", "--params-file", "-r", "--remap"}, arg)
}

// guessVersion serves where no setup file was sourced, as under systemd. It is empty without a sign.
func (a arguments) guessVersion(getenv func(string) string) string {
	switch {
	case len(a.ros2) > 0:
		return "2"
	case len(a.ros1) > 0 || getenv("ROS_MASTER_URI") != "":
		return "1"
	case getenv("AMENT_PREFIX_PATH") != "":
		return "2"
	}
	return ""
}

// forVersion returns one version's arguments. The other's would be ignored, so they are an error.
func (a arguments) forVersion(ros string) ([]string, error) {
	switch {
	case ros == "":
		return nil, errors.New("this shell has no ROS: source build/ros2.env or your ROS setup.bash, or pass --ros 1 or --ros 2")
	case ros == "1" && len(a.ros2) > 0:
		return nil, errors.New("--ros-args is for ROS 2: on ROS 1 write _name:=value and from:=to, or else pass --ros 2")
	case ros == "1":
		return a.ros1, nil
	case ros == "2" && len(a.ros1) > 0:
		return nil, fmt.Errorf("%q is in ROS 1's form: on ROS 2 write --ros-args -p name:=value -r from:=to, or else pass --ros 1", a.ros1[0])
	case ros == "2":
		return a.ros2, nil
	}
	return nil, fmt.Errorf("--ros or ROS_VERSION must be 1 or 2, not %q", ros)
}

// rosLogLevel returns the level that ROS 2's own --log-level sets for all loggers or for the node's.
func rosLogLevel(args []string, node string) (level string) {
	for i := 1; i < len(args); i++ {
		if args[i-1] != "--log-level" {
			continue
		}
		logger, value, named := strings.Cut(args[i], ":=")
		if !named {
			level = logger
		} else if strings.HasSuffix("."+logger, "."+node) {
			return value
		}
	}
	return level
}

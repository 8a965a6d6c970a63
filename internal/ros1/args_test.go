package ros1

import (
	"math"
	"path"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func parse(args string, env map[string]string) (settings, error) {
	return parseSettings("unis", strings.Fields(args), func(name string) string { return env[name] })
}

func TestArgumentsAndEnvironment(t *testing.T) {
	type env = map[string]string
	for _, c := range []struct {
		args string
		env  env
		want string // name, master, host and the address listened on
	}{
		{"", env{"ROS_IP": "127.0.0.1"}, "/unis http://localhost:11311/ 127.0.0.1 127.0.0.1:0"},
		{"", env{"ROS_IP": "192.0.2.7", "ROS_MASTER_URI": "http://robot:5/"}, "/unis http://robot:5/ 192.0.2.7 :0"},
		{"", env{"ROS_IP": "192.0.2.7", "ROS_HOSTNAME": "nano", "ROS_NAMESPACE": "a//b/"}, "/a/b/unis http://localhost:11311/ nano :0"},
		{"", env{"ROS_IP": "::1", "ROS_MASTER_URI": "http://[::1]"}, "/unis http://[::1]:11311/ ::1 [::1]:0"},
		{
			"__name:=map __ns:=r1 __log:=/var/log/x.log __master:=robot:7 __ip:=localhost",
			env{"ROS_HOSTNAME": "nano", "ROS_NAMESPACE": "/other", "ROS_MASTER_URI": "http://other:1"},
			"/r1/map http://robot:7/ localhost localhost:0",
		},
	} {
		s, err := parse(c.args, c.env)
		check(t, err)
		if got := strings.Join([]string{s.node, s.masterURI, s.host, s.listenAddress()}, " "); got != c.want {
			t.Errorf("%q with %v: got %s, want %s", c.args, c.env, got, c.want)
		}
	}
}

func TestNamesAreResolvedThenRemappedOnce(t *testing.T) {
	s, err := parse("__ns:=/r scan:=front front:=rear /tf:=tf ~knn:=/knn /r/fix:=~fix", nil)
	check(t, err)
	for name, want := range map[string]string{
		"scan": "/r/front", "/r/scan": "/r/front", "/scan": "/scan", "/tf": "/r/tf",
		"~/knn": "/knn", "~/map": "/r/unis/map", "fix": "/r/unis/fix", "a//b/": "/r/a/b",
	} {
		if got, err := s.resolve(name); got != want || err != nil {
			t.Errorf("%s resolves to %q, %v; want %s", name, got, err, want)
		}
	}
}

func TestParameterArguments(t *testing.T) {
	for text, want := range map[string]any{
		"5": int64(5), "0.5": 0.5, "1e3": 1000.0, "-.inf": math.Inf(-1), "True": true,
		"odom": "odom", "'5'": "5", "": "", "~": "~", "a:=b": "a:=b", "a: b": "a: b", "map #2": "map #2", "2024-01-01": "2024-01-01",
		"[a, /b]": []string{"a", "/b"}, "[1, 2]": []int64{1, 2}, "[1, 2.5]": []float64{1, 2.5},
		"[true]": []bool{true}, "[]": []string{}, "[1, a]": []string{"1", "a"},
	} {
		s, err := parseSettings("unis", []string{"_p:=" + text}, func(string) string { return "" })
		check(t, err)
		if diff := cmp.Diff(want, s.overrides["p"]); diff != "" {
			t.Errorf("_p:=%s: %s", text, diff)
		}
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	for args, want := range map[string]string{
		"__name:=a/b": `"a/b"`, "__ns:=a-b": `"a-b"`, "scan:=/": `"/"`, "3d:=scan": `"3d:=scan"`, "word": `"word"`,
		"__master:=ftp://robot": "ROS_MASTER_URI", "_p:=[a,": "[a, b]", "_p:=[[1]]": "item 1",
		"voxel_size:=1": "written _voxel_size:=1", "__ip:=127.0.0.1:11311": "without http:// or a port", "__hostname:=http://nano": "ROS_HOSTNAME",
	} {
		if _, err := parse(args, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %s", args, err, want)
		}
	}
}

func FuzzArguments(f *testing.F) {
	f.Add("__ns:=a/", "scan:=~x", "_p:=[1, 2.5]")
	f.Add("__name:=n", "_p:=&a [*a]", "_q:=!!binary aGk=")
	f.Add("__master:=http://[::1]:1/", "_:=", "_p:=\"<\\0>\"")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		s, err := parseSettings("unis", []string{a, b, c}, func(string) string { return "" })
		if err != nil {
			return
		}
		scan, err := s.resolve("scan")
		check(t, err)
		for _, name := range []string{s.node, scan} {
			if !graphName.MatchString(name) || name != path.Join("/", name) {
				t.Errorf("%q is not a clean absolute name", name)
			}
		}
		for name, value := range s.overrides {
			if back := parameterValue(roundTrip(t, value)); !sameValue(back, value) {
				t.Errorf("%s is %#v, but comes back from the master as %#v", name, value, back)
			}
		}
	})
}

func roundTrip(t *testing.T, value any) any {
	t.Helper()
	back, err := decodeResponse(strings.NewReader("<methodResponse><params><param>" +
		encodeValue([]any{int64(1), "", value}) + "</param></params></methodResponse>"))
	check(t, err)
	return back
}

package rosmsgs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgproc"
	"github.com/bluenviron/goroslib/v2/pkg/serviceproc"
)

// released pins every definition, with the md5 that ROS 1's genmsg gives it. A change to
// either breaks the clients that are already built, so add a new file instead.
var released = map[string]struct {
	value       any
	md5, fields string
}{
	"msg/Band.msg": {
		Band{}, "6291dbc6d2fba54c5a91fefc12f1335a",
		"float64 min_height; float64 max_height; bool planar",
	},
	"msg/Neighbors.msg": {
		Neighbors{}, "559004ccfe238b9fd7d401f36d92ef1e",
		"std_msgs/Header header; geometry_msgs/Point[] points; float64[] distances; bool truncated; string strategy; float64 data_age; string[] stale_inputs",
	},
	"srv/BatchSearch.srv": {
		BatchSearch{}, "8f2b3116a9e26f0d1b1f3f44d557b985",
		"sensor_msgs/PointCloud2 queries; uint32 k; float64 max_distance; Band band; string strategy; ---; " +
			"bool success; string message; sensor_msgs/PointCloud2 neighbors; uint32[] counts; float64 data_age; string[] stale_inputs",
	},
	"srv/CheckPath.srv": {
		CheckPath{}, "0a7d8c6fa9d3a0b43c85772fdbb59e24",
		"nav_msgs/Path path; float64 robot_radius; geometry_msgs/Polygon footprint; float64 min_height; float64 max_height; ---; " +
			"bool success; string message; float64[] clearances; geometry_msgs/Point[] nearest; int32 first_blocked; float64 data_age; string[] stale_inputs; " +
			"int32 first_unknown",
	},
	"srv/ClearBox.srv": {
		ClearBox{}, "04f1c74870cbac8089e2c68dbb43dd29",
		"std_msgs/Header header; geometry_msgs/Point min_corner; geometry_msgs/Point max_corner; ---; " +
			"bool success; string message; uint64 removed",
	},
	"srv/Clearance.srv": {
		Clearance{}, "58e1fe3b43e9d10b68326f384476e653",
		"nav_msgs/Path path; float64 robot_radius; geometry_msgs/Polygon footprint; float64 min_height; float64 max_height; ---; " +
			"bool success; string message; float64[] clearances; geometry_msgs/Point[] nearest; int32 first_blocked; float64 data_age; string[] stale_inputs",
	},
	"srv/Knn.srv": {
		Knn{}, "3dd5998ec63a3a579aa71e48f67198d9",
		"geometry_msgs/PointStamped query; uint32 k; float64 max_distance; Band band; string strategy; ---; " +
			"bool success; string message; Neighbors neighbors",
	},
	"srv/MapFile.srv": {
		MapFile{}, "6490244e733eb0d73f58a2515d0c7ccc",
		"string name; geometry_msgs/Transform placement; ---; " +
			"bool success; string message; uint64 points",
	},
	"srv/NearbyFixes.srv": {
		NearbyFixes{}, "52984c4e5ab0c716fa1a6f639b4e7351",
		"float64 latitude; float64 longitude; uint32 k; float64 max_distance; string strategy; ---; " +
			"bool success; string message; sensor_msgs/NavSatFix[] fixes; float64[] distances; geometry_msgs/PointStamped[] positions; bool truncated; string strategy; float64 data_age",
	},
	"srv/Radius.srv": {
		Radius{}, "eca1896e3e6ca64618698921fb8321c6",
		"geometry_msgs/PointStamped query; float64 radius; uint32 max_results; Band band; string strategy; ---; " +
			"bool success; string message; Neighbors neighbors",
	},
	"srv/Simplify.srv": {
		Simplify{}, "21292ba7d8258ffe338040a60978ecec",
		"uint32 k; uint32 max_iterations; uint64 seed; ---; " +
			"bool success; string message; sensor_msgs/PointCloud2 centroids; uint32 iterations",
	},
}

func TestDefinitionsAreAsReleased(t *testing.T) {
	files, err := filepath.Glob("*/*.[ms][sr][gv]")
	if err != nil || len(files) != len(released) {
		t.Fatalf("found %d definitions, but %d are pinned (%v)", len(files), len(released), err)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		var fields []string
		for line := range strings.Lines(string(text)) {
			declaration, _, _ := strings.Cut(line, "#")
			if words := strings.Fields(declaration); len(words) > 0 {
				fields = append(fields, strings.Join(words, " "))
			}
		}
		if got, want := strings.Join(fields, "; "), released[file].fields; got != want {
			t.Errorf("%s has changed:\n got %s\nwant %s", file, got, want)
		}
	}
}

func TestStructsHaveTheirROS1Checksums(t *testing.T) {
	for file, want := range released {
		checksum := msgproc.MD5
		if filepath.Ext(file) == ".srv" {
			checksum = serviceproc.MD5
		}
		if got, err := checksum(want.value); err != nil || got != want.md5 {
			t.Errorf("the struct for %s has md5 %s, want %s (%v)", file, got, want.md5, err)
		}
	}
}

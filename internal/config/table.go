package config

import (
	"math"

	"github.com/unis/unis/internal/limits"
)

// parameter is one row of the table.
type parameter struct {
	name string
	live bool
	value
	about string
}

// section is a run of rows that the manual shows under one heading.
type section struct {
	title      string
	parameters []parameter
}

// Whether a parameter may change while the node runs.
const (
	live  = true
	fixed = false
)

// Bounds that several rows share. They only catch slips such as a wrong unit.
const (
	farthest = 100_000     // metres
	longest  = 100_000_000 // seconds, about three years
	fastest  = 100         // hertz
)

// table returns every parameter, bound to its field of c.
func (c *Config) table() []section {
	return []section{
		{"Input", c.inputRows()},
		{"Frames and filters", c.filterRows()},
		{"The map", c.mapRows()},
		{"Requests", c.requestRows()},
		{"Saving", c.savingRows()},
		{"Published topics", c.outputRows()},
	}
}

func (c *Config) inputRows() []parameter {
	return []parameter{
		{"sources", fixed, sourceNames(&c.SourceNames),
			"The names of sensors that have settings of their own. One takes the place of the default topic of its type."},
		{"cloud_topics", fixed, topics(&c.CloudTopics, "points"),
			"PointCloud2 topics to map."},
		{"scan_topics", fixed, topics(&c.ScanTopics, "scan"),
			"LaserScan topics to map."},
		{"depth_topics", fixed, topics(&c.DepthTopics),
			"Depth image topics to map, each with a camera_info beside it."},
		{"fix_topics", fixed, topics(&c.FixTopics, "fix"),
			"NavSatFix topics to record."},
		{"reliability", fixed, choice(&c.Reliability, Auto, "reliable", "best_effort"),
			"The delivery asked of sensors on ROS 2. With auto it is reliable when every publisher is."},
		{"tf_wait", live, number(&c.TFWait, 0.5, 0, limits.TFHistory.Seconds()),
			"Seconds that a cloud waits for its transform before it is dropped."},
		{"tf_stall_wait", live, number(&c.TFStallWait, 4, 0, limits.TFHistory.Seconds()),
			"Seconds that it waits instead, if longer, when TF links its frame but has fallen behind. Fast DDS takes up to 3 s to resend a lost transform."},
		{"stamp_on_receipt", live, flag(&c.StampOnReceipt, false),
			"Place clouds, scans and fixes by when they arrive, for a sensor that stamps by its own clock."},
		{"deskew", live, choice(&c.Deskew, deskewModes...),
			"How to read the times of a sweep's points, by which each is placed."},
		{"stale_after", live, number(&c.StaleAfter, 1, 0.001, longest),
			"The map is stale once a required input's newest data is this many seconds old."},
		{"required_topics", live, topics(&c.RequiredTopics),
			"The sensors' topics that are required. Empty means each one that has ever delivered."},
	}
}

func (c *Config) filterRows() []parameter {
	inf := math.Inf(1)
	return []parameter{
		{"map_frame", fixed, frame(&c.MapFrame),
			"The frame that points are stored in. Empty picks odom or odom_combined, " +
				"and until one appears the root of the first sensor's TF tree."},
		{"base_frame", fixed, frame(&c.BaseFrame),
			"The robot's frame. Empty picks base_footprint, else base_link, else the first sensor's frame."},
		{"on_odometry_reset", live, choice(&c.OnOdometryReset, Carry, Restart, Keep),
			"When odometry restarts, carry the map across, restart it empty, or keep its coordinates."},
		{"min_range", live, number(&c.MinRange, 0.1, 0, farthest),
			"Returns nearer to the sensor than this many metres are ignored."},
		{"max_range", live, number(&c.MaxRange, 100, 0.001, inf),
			"Returns farther from the sensor than this many metres are not stored."},
		{"min_height", live, number(&c.MinHeight, -inf, -inf, inf),
			"Points below this height in the base frame are not stored. They still clear."},
		{"max_height", live, number(&c.MaxHeight, inf, -inf, inf),
			"Points above this height in the base frame are not stored. They still clear."},
		{"self_box", live, numbers(&c.SelfBox, 6),
			"The robot's body in the base frame, as the least x, y, z and the greatest x, y, z. " +
				"Points inside are not stored. All zero is off."},
	}
}

func (c *Config) mapRows() []parameter {
	return []parameter{
		{"voxel_size", fixed, numberOrOff(&c.VoxelSize, 0.05, 0.001, 100),
			"The map keeps one measured point in each cube of this side. 0 keeps every point."},
		{"max_points", live, integer(&c.MaxPoints, 2_000_000, 1, limits.MapPoints),
			"The most points in the map. Those seen longest ago go first."},
		{"max_age", live, number(&c.MaxAge, 0, 0, longest),
			"Seconds until a point that is not seen again is forgotten. 0 is never."},
		{"window_radius", live, number(&c.WindowRadius, 0, 0, farthest),
			"Points farther than this many metres from the robot are forgotten. 0 is never."},
		{"clear_seen_through", live, flag(&c.ClearSeenThrough, true),
			"Remove the points that a later scan sees through."},
		{"inf_is_free", live, flag(&c.InfIsFree, false),
			"Let a LaserScan's +Inf clear up to the scan's range. Leave it off on an R550, " +
				"whose lidar also sends +Inf for masked sectors and for things too close."},
		{"datum", fixed, numbers(&c.Datum, 2),
			"The latitude and longitude that fixes are stored relative to. All zero takes the first good fix."},
		{"max_fixes", fixed, integer(&c.MaxFixes, 100_000, 1, limits.Fixes),
			"The most GPS fixes kept. The oldest go first."},
	}
}

func (c *Config) requestRows() []parameter {
	return []parameter{
		{"max_results", live, integer(&c.MaxResults, 100_000, 1, limits.Results),
			"The largest k, and the most points in one kNN or radius reply."},
		{"strategy", live, choice(&c.Strategy, StrategyNames()...),
			"The search strategy of a request that names none. With auto the selector picks one each time."},
		{"model", fixed, path(&c.Model, ""),
			"A selector model written by unis train. Empty uses the embedded one."},
		{"workers", fixed, integer(&c.Workers, 0, 0, 256),
			"The cores that a large insert, a batch or a simplification may use. 0 is half of them."},
		{"read_only", fixed, flag(&c.ReadOnly, false),
			"Refuse reset, clear_box, save_map and load_map, and every change of a parameter."},
	}
}

func (c *Config) savingRows() []parameter {
	return []parameter{
		{"map_dir", fixed, path(&c.MapDir, rosHome+"/unis"),
			"The only folder that maps are saved to and loaded from. ROS_HOME defaults to ~/.ros."},
		{"load_at_start", fixed, fileName(&c.LoadAtStart, ""),
			"A saved map, or a PCD, PLY or map.yaml file, to start from. It may be missing only if it is the autosave."},
		{"load_into_odometry", fixed, flag(&c.LoadIntoOdometry, false),
			"Consent to load_at_start in an odometry frame. " +
				"That is right only if the robot starts where it did when the map was made."},
		{"autosave_name", live, fileName(&c.AutosaveName, "autosave.unis"),
			"The file that autosave_period and save_on_exit write."},
		{"autosave_period", live, numberOrOff(&c.AutosavePeriod, 0, 0.1, longest),
			"Seconds between automatic saves. 0 is never."},
		{"save_on_exit", live, flag(&c.SaveOnExit, false),
			"Save the map when the node stops."},
	}
}

func (c *Config) outputRows() []parameter {
	return []parameter{
		{"map_rate", live, rate(&c.MapRate, 1),
			"Hertz of ~/map and ~/floor. 0 is off."},
		{"map_max_points", live, integer(&c.MapMaxPoints, 200_000, 1, limits.PublishedPoints),
			"The most points in ~/map. A larger map is thinned evenly."},
		{"obstacles_rate", live, rate(&c.ObstaclesRate, 10),
			"Hertz of ~/obstacles and ~/clearing_scan. 0 is off."},
		{"obstacle_range", live, number(&c.ObstacleRange, 5, 0.01, 1000),
			"How many metres round the robot ~/obstacles reaches."},
		{"obstacle_min_height", live, number(&c.ObstacleMinHeight, 0.05, -1000, 1000),
			"The bottom of the band that ~/obstacles and ~/grid show, in the base frame."},
		{"obstacle_max_height", live, number(&c.ObstacleMaxHeight, 2, -1000, 1000),
			"The top of that band."},
		{"grid_rate", live, rate(&c.GridRate, 1),
			"Hertz of ~/grid. 0 is off."},
		{"grid_resolution", live, number(&c.GridResolution, 0.05, 0.001, 100),
			"The side of a cell of ~/grid, in metres."},
		{"grid_range", live, number(&c.GridRange, 10, 0.01, farthest),
			"How many metres ~/grid reaches to each side of the robot."},
		{"marker_rate", live, rate(&c.MarkerRate, 2),
			"Hertz of ~/tree, ~/queries, ~/checked_path and ~/track. 0 is off."},
		{"tree_depth", live, integer(&c.TreeDepth, 3, 0, 16),
			"How many levels below the root ~/tree draws."},
	}
}

package cloudfile

import "regexp"

const (
	convertIt = "; convert it to PCD, PLY or text"
	playIt    = "; play it to the node instead"
)

// foreignFormats are files that people may take for ones that we read, by how they start.
var foreignFormats = []struct {
	start *regexp.Regexp
	what  string
}{
	{startsWith(`LASF`), "a LAS or LAZ file" + convertIt},
	{startsWith(`ASTM-E57`), "an E57 file" + convertIt},
	{startsWith(`# Octomap OcTree`), "an OctoMap file (.bt or .ot); export its occupied cells as PCD"},
	{startsWith(`(.*\n){0,3}.*[$!](G[ABLNPQ]|BD|AI)[A-Z]{3},.*\*[0-9A-Fa-f]{2}`), "an NMEA log; convert it to a table of longitudes and latitudes"},
	{startsWith(`\s*(<\?xml[^>]*>\s*)?<gpx`), "a GPX track; convert it to a table of longitudes and latitudes"},
	{startsWith(`\s*(<\?xml[^>]*>\s*)?<kml`), "a KML file; convert it to a table of longitudes and latitudes"},
	{startsWith(`# vtk DataFile|\s*(<\?xml[^>]*>\s*)?<VTKFile`), "a VTK file" + convertIt},
	{startsWith(`\s*<(\?xml|(?i:!doctype|html))`), "an XML or HTML file" + convertIt},
	{startsWith(`\s*(\{\s*"|\[\s*[\[{])`), "a JSON or GeoJSON file" + convertIt},
	{startsWith(`solid.*\n\s*facet |(?i:binary stl|stl binary)`), "an STL mesh; convert it to PLY or OBJ"},
	{startsWith(`glTF\x02`), "a glTF scene; convert it to PLY or OBJ"},
	{startsWith(`DRACO[\x01\x02]`), "a Draco file" + convertIt},
	{startsWith(`\s*0\r?\nSECTION`), "a DXF drawing" + convertIt},
	{startsWith(`(?i:ncols)\s+\d+\s+(?i:nrows)`), "an Esri ASCII grid; convert it to a table of x, y and z"},
	{startsWith(`\d+\s*\n\d+\s*\n((\S+ +){2}\S+\s*\n){4}(\S+ +){3}0\S*\s*\n`), "a PTX scan" + convertIt},
	{startsWith(`(#.*\n)*(VERTEX|EDGE)(_SE[23]|[23] )`), "a g2o or TORO pose graph; export its poses in TUM's format"},
	{startsWith(`(#.*\n)*(PARAM robot_|FLASER \d|ROBOTLASER1 )`), "a CARMEN log; convert it to a bag, and play that to the node"},
	{startsWith(`P0: \S+ \S+ \S+ \S+ `), "a KITTI calibration; the points are in velodyne/*.bin"},
	{startsWith(`P[1-6]\s+(#|\d+\s+\d+\s)|\x89PNG|\xff\xd8\xff[\xe0\xe1]..(JFIF|Exif)`), "an image; if it is a 2-D map, give the map.yaml that names it"},
	{startsWith(`#ROSBAG|\x89MCAP`), "a ROS bag" + playIt},
	{startsWith(`rosbag2_bagfile_information:`), "the metadata of a ROS 2 bag" + playIt},
	{startsWith(`SQLite format 3`), "a database or a ROS 2 bag; export its points as CSV, or play it to the node"},
	{startsWith(`\x89HDF`), "an HDF5 file; save its points with numpy.save"},
	{startsWith(`MATLAB \d\.\d MAT-file`), "a MATLAB file; save its points as CSV"},
	{startsWith(`PAR1\x15`), "a Parquet table; save it as CSV"},
	{startsWith(`(?s)PK\x03\x04.{20,200}\.npy`), "a NumPy archive (.npz); unzip it, and give one of its .npy files"},
	{startsWith(`PK\x03\x04`), "a zip archive or a spreadsheet; unpack it, or save it as CSV"},
	{startsWith(`\xd0\xcf\x11\xe0`), "a spreadsheet; save it as CSV"},
	{startsWith(`BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd`), "compressed with bzip2, xz or zstd; unpack it first"},
	{startsWith(`\x1f\x8b\x08`), "gzipped twice; gunzip it once"},
	{startsWith(`version https://`), "a Git LFS pointer; fetch the file that it stands for"},
}

func startsWith(pattern string) *regexp.Regexp { return regexp.MustCompile(`\A(?:` + pattern + `)`) }

// foreignFormat returns what a file is and what to do with it, if it is in a format that we
// know but do not read.
func foreignFormat(head string) string {
	// Each byte becomes one character, so that a pattern can name bytes that are not UTF-8.
	start := make([]rune, min(len(head), 1024))
	for i := range start {
		start[i] = rune(head[i])
	}
	for _, f := range foreignFormats {
		if f.start.MatchString(string(start)) {
			return f.what
		}
	}
	return ""
}

// Package cloudfile reads files of points, gzipped or not: PCD, PLY, delimited text,
// NumPy arrays, KITTI scans, the vertices of OBJ and OFF, a ROS map.yaml and the Porto
// taxi table. It also reads folders of scans with their poses, and writes PCD, PLY and CSV.
//
// A file's format is told by its content, in parser.parse. Only a KITTI scan, which has
// no header, needs its name. Coordinates are read as float64, because float32 spaces
// map coordinates half a metre apart.
//
// Nothing is misread silently. A file that is damaged or ambiguous gives an
// error that names the file, the line where there is one, and the cause. Where
// a convention had to settle something, [Cloud.Notes] says so. Memory grows
// with the bytes that have arrived, never with what a header claims.
package cloudfile

// Package cloudfile reads and writes files of points: PCD, PLY and delimited
// text, gzipped or not, and folders of scans with their poses.
//
// A file's format is told by its content, never by its name. Coordinates are
// read as float64, because float32 spaces map coordinates half a metre apart.
//
// Nothing is misread silently. A file that is damaged or ambiguous gives an
// error that names the file, the line where there is one, and the cause. Where
// a convention had to settle something, [Cloud.Notes] says so. Memory grows
// with the bytes that have arrived, never with what a header claims.
package cloudfile

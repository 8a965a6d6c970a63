package cloudfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// Scan is one scan of a recording.
type Scan struct {
	// Path is the scan's file.
	Path string
	// Time is when it was taken, in seconds on the recording's clock.
	Time float64
	// Pose carries its points from the sensor's frame into the map's.
	Pose tf.Transform
}

// Points reads the scan's finite points, in the sensor's frame.
func (s Scan) Points() ([][3]float32, error) {
	cloud, err := ReadFile(s.Path, Options{})
	if err != nil {
		return nil, err
	}
	return Points[[3]float32](cloud, nil), nil
}

// PlacedPoints reads the scan's finite points, in the map's frame.
func (s Scan) PlacedPoints() ([][3]float32, error) {
	points, err := s.Points()
	pose := s.Pose.Matrix()
	return pose.ApplyAll(points, points), err
}

// poseColumns are the columns of poses.csv: a scan's file, its time and its pose.
var poseColumns = []string{"scan", "t", "x", "y", "z", "qx", "qy", "qz", "qw"}

// ReadScanFolder lists the scans of a folder in time order, without reading
// their points. The folder holds PCD files and poses.csv, which has a header
// and one row for each file, with the columns scan, t, x, y, z, qx, qy, qz and qw.
// Or it is a sequence of KITTI's odometry benchmark.
func ReadScanFolder(dir string) ([]Scan, error) {
	read := readPCDFolder
	if _, err := os.Stat(filepath.Join(dir, "poses.csv")); err != nil && isKITTISequence(dir) {
		read = readKITTISequence
	}
	scans, err := read(dir)
	slices.SortStableFunc(scans, func(a, b Scan) int { return cmp.Compare(a.Time, b.Time) })
	return scans, err
}

func readPCDFolder(dir string) ([]Scan, error) {
	files, err := listScanFiles(dir)
	if err != nil {
		return nil, err
	}
	f, err := os.Open(filepath.Join(dir, "poses.csv"))
	if err != nil {
		return nil, fmt.Errorf("a folder of scans needs poses.csv, with the columns %s: %w", strings.Join(poseColumns, ","), err)
	}
	defer func() { _ = f.Close() }()
	return readPoses(f, f.Name(), files)
}

// listScanFiles returns the paths of a folder's PCD files by their scanKey.
func listScanFiles(dir string) (map[string]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	for _, e := range entries {
		name := e.Name()
		// A Mac leaves a hidden twin of each file on a USB stick.
		if scanStem(name) == name || strings.HasPrefix(name, ".") {
			continue
		}
		if other, taken := files[scanKey(name)]; taken {
			return nil, fmt.Errorf("%s: %s and %s are the same scan's name", dir, filepath.Base(other), name)
		}
		files[scanKey(name)] = filepath.Join(dir, name)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s: holds no .pcd files, and no folder velodyne as a KITTI sequence does", dir)
	}
	return files, nil
}

// scanStem returns a name without the extension of a PCD file.
func scanStem(name string) string {
	for _, ext := range []string{".pcd", ".pcd.gz"} {
		if cut := len(name) - len(ext); cut > 0 && strings.EqualFold(name[cut:], ext) {
			return name[:cut]
		}
	}
	return name
}

// scanKey makes 07.pcd, 07 and 7 one name, since a spreadsheet drops leading zeros.
func scanKey(name string) string {
	stem := scanStem(name)
	if n, ok := parseCount(strings.TrimSuffix(stem, ".0")); ok {
		return strconv.Itoa(n)
	}
	return stem
}

// readPoses gives each of the files its row of the table. It uses files up.
func readPoses(r io.Reader, name string, files map[string]string) ([]Scan, error) {
	content, err := Unpack(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	in := newInput(content, name)
	t, err := openTable(in, poseColumns)
	if err != nil {
		return nil, err
	}
	columns, err := FindColumns(t.names, poseColumns)
	if err != nil {
		return nil, in.errorAt(t.model, "expected a header with the columns %s: %w", strings.Join(poseColumns, ","), err)
	}
	var scans []Scan
	for {
		l, fields, err := t.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		scan, err := t.readPose(l, fields, columns[1:])
		if err != nil {
			return nil, err
		}
		name := fields[columns[0]]
		if scan.Path = files[scanKey(name)]; scan.Path == "" {
			return nil, in.errorAt(l, "scan %s has no .pcd file in the folder, or has a row above already", excerpt(name))
		}
		delete(files, scanKey(name))
		scans = append(scans, scan)
	}
	if len(files) > 0 {
		return nil, in.errorf("%d of the scans have no row, among them %s", len(files), filepath.Base(slices.Min(slices.Collect(maps.Values(files)))))
	}
	return scans, nil
}

func (t *table) readPose(l line, fields []string, columns []int) (Scan, error) {
	v := make([]float64, len(columns))
	if err := t.read(v, l, fields, columns); err != nil {
		return Scan{}, err
	}
	if i := slices.IndexFunc(v, notFinite); i >= 0 {
		return Scan{}, t.errorAt(l, "%s is %s, not a finite number", poseColumns[i+1], excerpt(fields[columns[i]]))
	}
	pose, err := tf.New(r3.Vec{X: v[1], Y: v[2], Z: v[3]}, quat.Number{Imag: v[4], Jmag: v[5], Kmag: v[6], Real: v[7]})
	if err != nil {
		return Scan{}, t.errorAt(l, "%w", err)
	}
	return Scan{Time: v[0], Pose: pose}, nil
}

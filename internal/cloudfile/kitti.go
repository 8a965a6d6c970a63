package cloudfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// kittiPeriod is the time between scans, in seconds, in a sequence without times.txt.
const kittiPeriod = 0.1

// isKITTISequence reports whether a folder is laid out as in KITTI's odometry benchmark.
func isKITTISequence(dir string) bool {
	info, err := os.Stat(filepath.Join(dir, "velodyne"))
	return err == nil && info.IsDir()
}

// readKITTISequence lists velodyne/*.bin with their poses and times. KITTI gives the poses of
// the left camera, whose z points ahead. They become those of the lidar, in the frame that
// the lidar had at the camera's origin, where z points up.
func readKITTISequence(dir string) ([]Scan, error) {
	poses, posesPath, err := readKITTIPoses(dir)
	if err != nil {
		return nil, err
	}
	calibration, err := readTransforms(filepath.Join(dir, "calib.txt"), "Tr:")
	if err == nil && len(calibration) != 1 {
		err = fmt.Errorf("%s has %d such lines", filepath.Join(dir, "calib.txt"), len(calibration))
	}
	if err != nil {
		return nil, fmt.Errorf(`a KITTI sequence needs calib.txt with one line "Tr:", the lidar's pose in the camera's frame: %w`, err)
	}
	times, err := readNumberLines(filepath.Join(dir, "times.txt"), "", 1)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	entries, err := os.ReadDir(filepath.Join(dir, "velodyne"))
	if err != nil {
		return nil, err
	}
	var scans []Scan
	for _, e := range entries {
		// A scan's name is its line in the tables, so a part of a sequence plays too.
		stem, _, _ := strings.Cut(e.Name(), ".")
		if !hasExtension(e.Name(), ".bin") || stem == "" {
			continue
		}
		scan := Scan{Path: filepath.Join(dir, "velodyne", e.Name())}
		n, ok := parseCount(stem)
		switch {
		case !ok:
			return nil, fmt.Errorf("%s: a KITTI scan's name must be its number, as in 000000.bin", scan.Path)
		case n >= len(poses):
			return nil, fmt.Errorf("%s: has %d poses, and none for %s", posesPath, len(poses), e.Name())
		case times == nil:
			scan.Time = float64(n) * kittiPeriod
		case n >= len(times):
			return nil, fmt.Errorf("%s: has %d times, and none for %s", filepath.Join(dir, "times.txt"), len(times), e.Name())
		default:
			scan.Time = times[n][0]
		}
		scan.Pose = calibration[0].Inverse().Mul(poses[n]).Mul(calibration[0])
		scans = append(scans, scan)
	}
	if scans == nil {
		return nil, fmt.Errorf("%s: holds no .bin files", filepath.Join(dir, "velodyne"))
	}
	return scans, nil
}

// readKITTIPoses looks where SemanticKITTI keeps a sequence's poses, and then where KITTI does.
func readKITTIPoses(dir string) (poses []tf.Transform, path string, err error) {
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, "", err
	}
	paths := []string{filepath.Join(dir, "poses.txt"), filepath.Join(dir, "..", "..", "poses", filepath.Base(dir)+".txt")}
	for _, path := range paths {
		if poses, err = readTransforms(path, ""); !errors.Is(err, fs.ErrNotExist) {
			return poses, path, err
		}
	}
	return nil, "", fmt.Errorf("a KITTI sequence needs its poses in %s or %s", paths[0], paths[1])
}

// readTransforms reads lines that each hold a 3 by 4 matrix, row by row.
func readTransforms(path, label string) ([]tf.Transform, error) {
	rows, err := readNumberLines(path, label, 12)
	transforms := make([]tf.Transform, len(rows))
	for i, m := range rows {
		var ok bool
		if transforms[i], ok = transformOf(m); !ok {
			return nil, fmt.Errorf("%s: matrix %d is not a rotation with a translation", path, i+1)
		}
	}
	return transforms, err
}

func transformOf(m []float64) (t tf.Transform, ok bool) {
	// The yaw is undone before the roll is read. That also serves at a pitch of 90 degrees,
	// where the yaw is arbitrary, and where the lidar's pose in the camera's frame lies.
	yaw := math.Atan2(m[4], m[0])
	sin, cos := math.Sincos(yaw)
	pitch, roll := math.Atan2(-m[8], cos*m[0]+sin*m[4]), math.Atan2(sin*m[2]-cos*m[6], cos*m[5]-sin*m[1])
	t = tf.FromRPY(r3.Vec{X: m[3], Y: m[7], Z: m[11]}, roll, pitch, yaw)
	for i, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		if r3.Norm(r3.Sub(t.Rotate(axis), r3.Vec{X: m[i], Y: m[4+i], Z: m[8+i]})) > 0.02 {
			return t, false
		}
	}
	t, err := tf.New(t.Translation, t.Quaternion())
	return t, err == nil
}

// readNumberLines reads lines of as many finite numbers. With a label, it reads only the lines that begin with it.
func readNumberLines(path, label string, width int) (rows [][]float64, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	content, err := Unpack(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	numbers := numberReader{input: newInput(content, path)}
	for {
		l, words, err := numbers.readWords()
		switch {
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return nil, err
		case words[0] == label:
			words = words[1:]
		case label != "":
			continue
		}
		if len(words) != width {
			return nil, numbers.wrongWidth(l, len(words), width, "a line must have")
		}
		row := make([]float64, width)
		if err := numbers.read(row, l, words, positions(words, func(string) bool { return true })); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(row, notFinite) {
			return nil, numbers.errorAt(l, "a number is missing or not finite")
		}
		rows = append(rows, row)
	}
}

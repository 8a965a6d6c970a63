package realdata

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// Recording is what one sensor of a real robot measured. Units are metres, seconds and
// radians, with z up and the floor at z = 0.
type Recording struct {
	Name string
	// Times holds when each scan began.
	Times []float64
	// Scans holds a lidar's ranges, or a camera's depths row by row, in millimetres.
	// Zero is no return.
	Scans [][]uint16
	// One of Lidar and Camera is set.
	Lidar  *Lidar
	Camera *Camera

	// Radius is the robot's. Free lists places of open floor, if any are known.
	Radius float64
	Free   []r2.Vec
}

// Lidar is a level 2-D lidar on a robot. The first five fields are a LaserScan's.
type Lidar struct {
	AngleMin, AngleIncrement, TimeIncrement, RangeMin, RangeMax float64
	// Mount and MountYaw place the lidar on the base.
	Mount    r3.Vec
	MountYaw float64
	// Odometry is in order of time, and its yaw does not wrap.
	Odometry []Odometry
}

// Odometry is where the base was at one time.
type Odometry struct{ Time, X, Y, Yaw float64 }

// Camera is a pinhole depth camera.
type Camera struct {
	Width, Height  int
	Fx, Fy, Cx, Cy float64
	// Poses holds the optical frame's pose for each scan.
	Poses []Pose
	// Still lists the scans with nobody in them.
	Still []int
}

// Pose is a frame's place in the world. It converts to a tf.Transform.
type Pose struct {
	Translation r3.Vec
	Rotation    quat.Number
}

// Field returns the recording of this name from the data's folder "field", or skips the test.
func Field(t interface {
	T
	Fatal(args ...any)
}, name string,
) *Recording {
	t.Helper()
	r, err := ReadRecording(Path(t, "field", name+".npz"))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// ReadRecording reads a NumPy .npz file with these arrays:
//
//	t, radius     the time of each scan; the robot's radius
//	free          rows of x and y on open floor, if any are known
//	ranges        a lidar's scans, in uint16 millimetres
//	scan          angle_min, angle_increment, time_increment, range_min and range_max
//	odom, mount   rows of t, x, y and yaw of the base; x, y, z and yaw of the lidar on it
//	depth, K      or else a camera's frames, in uint16 millimetres; fx, fy, cx and cy
//	poses, still  rows of x, y, z, qx, qy, qz and qw of its optical frame; the frames with nobody in them
func ReadRecording(path string) (*Recording, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	r, err := parseRecording(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r.Name = strings.TrimSuffix(filepath.Base(path), ".npz")
	return r, nil
}

func parseRecording(content []byte) (*Recording, error) {
	arrays, err := readNPZ(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, err
	}
	file := &tables{arrays: arrays}
	r := &Recording{Times: arrays["t"].numbers, Radius: file.row("radius", 1)[0]}
	if _, listed := arrays["free"]; listed {
		for _, place := range file.rows("free", 2) {
			r.Free = append(r.Free, r2.Vec{X: place[0], Y: place[1]})
		}
	}
	scans, dimensions := arrays["ranges"], 2
	if scans.words == nil {
		scans, dimensions = arrays["depth"], 3
	}
	if len(scans.shape) != dimensions || len(scans.words) == 0 || scans.shape[0] != len(r.Times) {
		return nil, errors.New("it needs the array ranges or depth, with a scan for each time in t")
	}
	r.Scans = slices.Collect(slices.Chunk(scans.words, len(scans.words)/len(r.Times)))
	if dimensions == 2 {
		r.Lidar = file.lidar()
	} else {
		r.Camera = file.camera(scans.shape)
	}
	return r, file.err
}

// tables reads arrays of numbers, and remembers the first that was amiss.
type tables struct {
	arrays map[string]array
	err    error
}

// rows returns an array as rows of a width. There is at least one.
func (f *tables) rows(name string, width int) [][]float64 {
	numbers := f.arrays[name].numbers
	if len(numbers) == 0 || len(numbers)%width != 0 {
		f.fail("it needs the array %s, with rows of %d numbers", name, width)
		numbers = make([]float64, width)
	}
	return slices.Collect(slices.Chunk(numbers, width))
}

func (f *tables) row(name string, width int) []float64 { return f.rows(name, width)[0] }

func (f *tables) fail(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
}

func (f *tables) lidar() *Lidar {
	scan, mount := f.row("scan", 5), f.row("mount", 4)
	l := &Lidar{
		AngleMin: scan[0], AngleIncrement: scan[1], TimeIncrement: scan[2], RangeMin: scan[3], RangeMax: scan[4],
		Mount: r3.Vec{X: mount[0], Y: mount[1], Z: mount[2]}, MountYaw: mount[3],
	}
	for _, o := range f.rows("odom", 4) {
		l.Odometry = append(l.Odometry, Odometry{o[0], o[1], o[2], o[3]})
	}
	return l
}

func (f *tables) camera(shape []int) *Camera {
	k := f.row("K", 4)
	c := &Camera{Height: shape[1], Width: shape[2], Fx: k[0], Fy: k[1], Cx: k[2], Cy: k[3]}
	for _, p := range f.rows("poses", 7) {
		c.Poses = append(c.Poses, Pose{r3.Vec{X: p[0], Y: p[1], Z: p[2]}, quat.Number{Imag: p[3], Jmag: p[4], Kmag: p[5], Real: p[6]}})
	}
	if len(c.Poses) != shape[0] {
		f.fail("it has %d poses for %d scans", len(c.Poses), shape[0])
	}
	for _, scan := range f.rows("still", 1) {
		c.Still = append(c.Still, int(scan[0]))
	}
	return c
}

package dataset

import (
	"math"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

// The real drive's pace, which the simulated one copies, and the node's default voxel.
const (
	ScanPeriod    = 0.1 // seconds
	metresPerScan = 0.33
	voxelSize     = 0.05
)

// Scan is one turn of a lidar.
type Scan struct {
	// Points are in the sensor's frame.
	Points [][3]float32
	// Pose is the sensor's place in the map.
	Pose tf.Transform
}

// Placed returns the points in the map's frame.
func (s Scan) Placed() [][3]float32 {
	matrix := s.Pose.Matrix()
	return matrix.ApplyAll(nil, s.Points)
}

// StreetScan simulates scan number i of a 64-beam lidar on a car, which has then driven
// i times step metres. The selector is not trained on this street.
func StreetScan(i int, step float64) Scan {
	points, pose := sim.Street{Seed: 1000}.Scan(nil, sim.HDL64(), float64(i)*step, float64(i)*ScanPeriod)
	return Scan{Points: points, Pose: pose}
}

// DriveScans returns the real drive's scans, or simulated ones where it is absent.
func DriveScans() (scans []Scan, simulated bool, err error) {
	dir, ok := realdata.Find("drive")
	if !ok {
		for i := range batches {
			scans = append(scans, StreetScan(i, metresPerScan))
		}
		return scans, true, nil
	}
	files, err := cloudfile.ReadScanFolder(dir)
	if err != nil {
		return nil, false, err
	}
	for _, file := range files {
		points, err := file.Points()
		if err != nil {
			return nil, false, err
		}
		scans = append(scans, Scan{Points: points, Pose: file.Pose})
	}
	return scans, false, nil
}

// Street returns the first n points of a simulated drive at 20 m/s. The map grows in
// length with n, while its density soon stops growing.
func Street(n int) *Set {
	set := lidarSet()
	for i := 0; set.Len() < n; i++ {
		placed := StreetScan(i, 2).Placed()
		set.addScan(placed[:min(len(placed), n-set.Len())], keepAll)
	}
	set.Name = "street"
	return set
}

func lidarSet() *Set { return &Set{Dims: 3, Noise: 0.1, Radius: 0.3} }

// filter thins a scan.
type filter func(points [][3]float32) [][3]float32

func keepAll(points [][3]float32) [][3]float32 { return points }

// voxelFilter keeps the first point to fall in each voxel, as the node's map does.
func voxelFilter() filter {
	taken := map[[3]int32]bool{}
	return func(points [][3]float32) (kept [][3]float32) {
		for _, p := range points {
			var voxel [3]int32
			for axis, x := range p {
				voxel[axis] = int32(math.Floor(float64(x) / voxelSize))
			}
			if !taken[voxel] {
				taken[voxel] = true
				kept = append(kept, p)
			}
		}
		return kept
	}
}

func (s *Set) addScan(points [][3]float32, thin filter) {
	s.LastScan = Flatten(points)
	points = thin(points)
	s.Coords = append(s.Coords, Flatten(points)...)
	s.Scans = append(s.Scans, uint32(len(points)))
}

func drive() (*Set, error) { return driveThrough(keepAll) }

func driveVoxel() (*Set, error) { return driveThrough(voxelFilter()) }

func driveThrough(thin filter) (*Set, error) {
	scans, simulated, err := DriveScans()
	if err != nil {
		return nil, err
	}
	set := lidarSet()
	set.Simulated = simulated
	for _, scan := range scans {
		set.addScan(scan.Placed(), thin)
	}
	return set, nil
}

// drive4D gives each point of the drive its time as a fourth coordinate, with a second
// counting as a metre. A scan's points are spread over its period in the order stored.
func drive4D() (*Set, error) {
	set, err := drive()
	if err != nil {
		return nil, err
	}
	coords := make([]float32, 0, 4*set.Len())
	for scan, size := range set.Scans {
		for i := range size {
			coords = append(coords, set.At(len(coords)/4)...)
			coords = append(coords, ScanPeriod*(float32(scan)+float32(i)/float32(size)))
		}
	}
	set.Dims, set.Coords, set.LastScan = 4, coords, nil
	return set, nil
}

package dataset

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/realdata"
)

// ErrAbsent marks a real set that is not at hand and has no simulated stand-in.
var ErrAbsent = errors.New("not in the folder that UNIS_DATA names")

// batches is the number of scans of the drive, and so the number of pieces in which any
// other set reaches a grown tree.
const batches = 24

var loaders = map[string]func() (*Set, error){
	"drive":       drive,
	"drive-voxel": driveVoxel,
	"drive-4d":    drive4D,
	"indoor":      func() (*Set, error) { return fromFile("clouds/room_scan1.pcd", nil, nil, 0.1, 0.3) },
	"airborne":    func() (*Set, error) { return fromFile("clouds/CSite2_orig-utm.pcd", nil, nil, 1, 10) },
	"taxi":        taxi,
	"room":        func() (*Set, error) { return room(), nil },
	"hall":        func() (*Set, error) { return hall(), nil },
	"uniform":     func() (*Set, error) { return uniform(1_000_000), nil },
}

// Load reads the set of that name.
func Load(name string) (*Set, error) {
	load, ok := loaders[name]
	if !ok {
		return nil, fmt.Errorf("there is no set %q: choose from %v", name, slices.Sorted(maps.Keys(loaders)))
	}
	set, err := load()
	if err != nil {
		return nil, fmt.Errorf("set %s: %w", name, err)
	}
	set.Name = name
	return set, nil
}

// Each loads the named sets one at a time, to keep memory small, and hands them to use.
// It tells note of every set that is absent or simulated.
func Each(names []string, note func(format string, args ...any), use func(*Set) error) error {
	for _, name := range names {
		set, err := Load(name)
		if errors.Is(err, ErrAbsent) {
			note("Skipped %v.", err)
			continue
		}
		if err != nil {
			return err
		}
		if set.Simulated {
			note("Set %s is made of simulated scans, because the real ones are %v.", name, ErrAbsent)
		}
		if err := use(set); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// taxi gives positions in metres, by the length of a degree in Beijing. The fixes that
// the receivers got wrong stay in, some of them ten thousand kilometres away.
func taxi() (*Set, error) {
	const degree = 111_195
	scale := []float64{degree * math.Cos(40*math.Pi/180), degree}
	return fromFile("gps/tdrive_13_taxis.csv.gz", []string{"3", "4"}, scale, 20, 50)
}

// fromFile centres a file's points on their median and scales each axis, if scale is given.
func fromFile(name string, columns []string, scale []float64, noise, radius float32) (*Set, error) {
	path, ok := realdata.Find(name)
	if !ok {
		return nil, ErrAbsent
	}
	cloud, err := cloudfile.ReadFile(path, cloudfile.Options{Columns: columns})
	if err != nil {
		return nil, err
	}
	set := &Set{Dims: cloud.Dims(), Scans: evenBatches(cloud.Len()), Noise: noise, Radius: radius}
	set.Coords = make([]float32, len(cloud.Coords))
	values := make([]float64, cloud.Len())
	for axis := range set.Dims {
		for i := range values {
			values[i] = cloud.At(i)[axis]
			if scale != nil {
				values[i] *= scale[axis]
			}
		}
		median := slices.Sorted(slices.Values(values))[len(values)/2]
		for i, x := range values {
			set.At(i)[axis] = float32(x - median)
		}
	}
	return set, nil
}

// uniform fills a cube with a thousand points to the cubic metre.
func uniform(n int) *Set {
	rng := rand.New(rand.NewPCG(1, 2))
	side := float32(math.Cbrt(float64(n) / 1000))
	set := &Set{Dims: 3, Coords: make([]float32, 3*n), Scans: evenBatches(n), Noise: 0.1, Radius: 0.3}
	for i := range set.Coords {
		set.Coords[i] = side * rng.Float32()
	}
	return set
}

func evenBatches(n int) []uint32 {
	sizes := make([]uint32, batches)
	for i := range sizes {
		sizes[i] = uint32((i+1)*n/batches - i*n/batches)
	}
	return sizes
}

package prior

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/mapfile"
)

// Options are the settings of the map that will take the points.
type Options struct {
	VoxelSize float64
	MaxPoints int
}

// Open reads the saved map or the prior map called name in dir. It opens nothing outside dir.
//
// A prior map is thinned as it is read, so its memory is bounded by MaxPoints and not by
// the file. Its points come in the order in which they can best be spared.
func Open(dir, name string, o Options) (*mapfile.Map, error) {
	file, err := mapfile.Open(dir, name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	content, err := cloudfile.Unpack(file)
	if err != nil {
		return nil, err
	}
	if start, _ := content.Peek(len(mapfile.Magic)); string(start) == mapfile.Magic[:len(start)] {
		return mapfile.Read(content)
	}
	return read(content, dir, name, o)
}

func read(content cloudfile.Content, dir, name string, o Options) (*mapfile.Map, error) {
	points, flat := newThinner(o), []float64(nil)
	cloud, err := cloudfile.ReadUnpacked(content, name, cloudfile.Options{
		MapsOnly:  true,
		Memory:    limits.MemoryAtHand() / 2,
		OpenImage: func(path string) (*os.File, error) { return openImage(dir, path) },
		Each: func(p []float64) {
			if len(p) == 3 {
				points.add([3]float64(p))
			} else if len(flat) <= 2*o.MaxPoints { // One more is enough for walls to refuse them.
				flat = append(flat, p...)
			}
		},
	})
	switch {
	case errors.Is(err, cloudfile.ErrNotMap):
		return nil, fmt.Errorf("%w, and %w; 'unis convert' turns other files of points into maps", mapfile.ErrForeign, cloudfile.ErrNotMap)
	case err != nil:
		return nil, errors.New(strings.TrimPrefix(err.Error(), name+": ")) // The caller names the file.
	case cloud.Cell != nil:
		cloud.Coords = flat
		return walls(cloud, o.MaxPoints)
	case cloud.Dims() != 3:
		return nil, errors.New("its points have no z, so it is not known at what height they block the way")
	}
	return fromPoints(points.finish()), nil
}

// openImage opens the image that a map.yaml names, which may be in a folder below dir.
func openImage(dir, path string) (*os.File, error) {
	if filepath.IsAbs(path) {
		home, err := filepath.Abs(dir)
		if err != nil {
			return nil, err
		}
		if path, err = filepath.Rel(home, path); err != nil {
			return nil, err
		}
	}
	if !filepath.IsLocal(path) {
		return nil, errors.New("it lies outside map_dir; copy it there, and name the copy in the YAML file")
	}
	return mapfile.OpenInside(dir, path)
}

// Convert returns all of a cloud's points as a map, for a file. A cloud of two dimensions
// that is not a 2-D map lies at a height of 0.
func Convert(cloud *cloudfile.Cloud, maxPoints int) (*mapfile.Map, error) {
	switch {
	case cloud.Cell != nil:
		return walls(cloud, maxPoints)
	case cloud.Dims() > 3:
		return nil, errors.New("a map's points have three coordinates, not four")
	case cloud.Len() > limits.MapPoints:
		return nil, fmt.Errorf("it has %d points, and the limit for a map is %d", cloud.Len(), limits.MapPoints)
	case slices.ContainsFunc(cloud.Coords, isFar):
		return nil, fmt.Errorf("a point lies more than %g from the origin, which is the limit for a map", limits.Coordinate)
	}
	points := make([][3]float64, cloud.Len())
	for i := range points {
		copy(points[i][:], cloud.At(i))
	}
	if cloud.Dims() == 2 { // These may be degrees, which need an origin close by.
		return ageless(points, middleOf(points)), nil
	}
	return fromPoints(points), nil
}

func isFar(v float64) bool { return math.Abs(v) > limits.Coordinate }

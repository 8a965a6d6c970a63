package index

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
)

// OctoMap is a running driver of that library. It takes commands and files as the other
// peers do, but these are its commands, and each replies with one time:
//
//	reset SIZE 0              starts an empty map with cells of that size
//	insert RANGE DISCRETISE   takes in the file queries: the sensor's position, then a scan
//	occupied 0 0              writes the centres of the occupied cells to the file answers
type OctoMap struct{ *Peer }

// StartOctoMap starts the driver. The caller resets it before use, and closes it.
func StartOctoMap(ctx context.Context) (OctoMap, error) {
	peer, err := Start(ctx, "octomap", &dataset.Set{Dims: 3})
	return OctoMap{peer}, err
}

// Reset starts an empty map with cells of a size.
func (o OctoMap) Reset(cell float64) error {
	_, err := o.ask(fmt.Sprintf("reset %g 0", cell))
	return err
}

// Rays is one scan in the map's frame.
type Rays struct {
	Origin   [3]float32
	Ends     [][3]float32
	MaxRange float64
}

// Insert casts a ray for each point, as octomap_server does, and returns how long the library
// took. With discretise it casts only one for each cell that was hit, which is an approximation.
func (o OctoMap) Insert(r Rays, discretise bool) (time.Duration, error) {
	if err := o.write("queries", append(r.Origin[:], dataset.Flatten(r.Ends)...)); err != nil {
		return 0, err
	}
	times, err := o.ask(fmt.Sprintf("insert %g %d", r.MaxRange, map[bool]int{true: 1}[discretise]))
	if err != nil {
		return 0, err
	}
	return times[0], nil
}

// Occupied returns the centres of the occupied cells.
func (o OctoMap) Occupied() (centres [][3]float32, err error) {
	if _, err := o.ask("occupied 0 0"); err != nil {
		return nil, err
	}
	coords, err := readAnswers[float32](o.Peer)
	for centre := range slices.Chunk(coords, 3) {
		centres = append(centres, [3]float32(centre))
	}
	return centres, err
}

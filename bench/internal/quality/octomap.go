package quality

import (
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/tf"
)

// OctoMap maps a recording with that library. Its cells are the size of our voxels.
type OctoMap struct {
	recording *realdata.Recording
	peer      index.OctoMap
}

// NewOctoMap empties the peer's map for a recording.
func NewOctoMap(r *realdata.Recording, peer index.OctoMap) (*OctoMap, error) {
	return &OctoMap{r, peer}, peer.Reset(voxelSize)
}

// Rays returns a scan as OctoMap gets it: de-skewed, and with the returns that UnIS would
// filter out left out.
func Rays(r *realdata.Recording, scan int) index.Rays {
	base, sensor := r.Poses(scan, 0)
	rays, toBase := index.Rays{Origin: tf.Narrow(sensor.Translation), MaxRange: maxRange}, tf.Transform(base).Inverse()
	mount := toBase.Mul(tf.Transform(sensor)).Matrix()
	for beam := range beams(r, scan, 1) {
		local := r.Local(scan, beam)
		x, y, z := mount.Apply(local.X, local.Y, local.Z)
		if r3.Norm(local) >= minRange && z <= maxHeight && !body.Contains(r3.Vec{X: x, Y: y, Z: z}) {
			rays.Ends = append(rays.Ends, tf.Narrow(r.World(scan, beam)))
		}
	}
	return rays
}

// Insert implements [Mapper].
func (o *OctoMap) Insert(scan int) error {
	_, err := o.peer.Insert(Rays(o.recording, scan), false)
	return err
}

// Points implements [Mapper]. OctoMap does not tell the floor from obstacles.
func (o *OctoMap) Points(bool) ([][3]float32, error) { return o.peer.Occupied() }

// Blocked implements [Mapper].
func (o *OctoMap) Blocked(places []r2.Vec) ([]bool, error) {
	centres, err := o.peer.Occupied()
	return touched(places, centres, o.recording.Radius), err
}

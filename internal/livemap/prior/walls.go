package prior

import (
	"fmt"
	"math"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/livemap/mapfile"
)

// A 2-D map does not say how high anything is, so each occupied cell becomes a column of
// points from the ground up. Every band of heights then holds one, and so does the plane
// of a level lidar, which clears the whole column with it.
const (
	layerHeight  = 0.05
	mostLayers   = 40 // That is 2 m.
	fewestLayers = 10
	// widestGap is the most, in metres, between the columns of a wall. A larger cell gets
	// several, or a small robot could pass between their centres.
	widestGap = 0.1
)

// walls raises the occupied cells of a 2-D map, with the highest points first. The walls
// are lower than 2 m if that leaves half of maxPoints for what the sensors see.
func walls(cells *cloudfile.Cloud, maxPoints int) (*mapfile.Map, error) {
	across := int(math.Ceil(cells.Cell.Side/widestGap-1e-3)) | 1 // An odd number keeps one at the centre.
	columns := cells.Len() * across * across
	if columns > maxPoints/fewestLayers {
		return nil, fmt.Errorf("it has too many occupied cells for max_points, which is %d, at %d points to a cell: raise that, or check negate in the YAML file",
			maxPoints, fewestLayers*across*across)
	}
	feet := make([][3]float64, 0, columns)
	sin, cos := math.Sincos(cells.Cell.Yaw)
	gap := cells.Cell.Side / float64(across)
	for i := range cells.Len() {
		for part := range across * across {
			x, y := float64(part%across-across/2)*gap, float64(part/across-across/2)*gap
			feet = append(feet, [3]float64{cells.At(i)[0] + cos*x - sin*y, cells.At(i)[1] + sin*x + cos*y})
		}
	}

	m := ageless(feet, originFor(feet))
	layers := min(max(maxPoints/2/max(columns, 1), fewestLayers), mostLayers)
	points := make([]mapfile.Point, 0, layers*columns)
	for layer := layers - 1; layer >= 0; layer-- {
		for _, p := range m.Points {
			p.Offset[2], p.Wall = float32((float64(layer)+0.5)*layerHeight), true
			points = append(points, p)
		}
	}
	m.Points = points
	return m, nil
}

package rangeimage

import (
	"github.com/unis/unis/internal/bulk"
	"github.com/unis/unis/spatial"
)

// Focus narrows the boxes that [Image.Reaches] lets through.
type Focus struct {
	// Slab is how far from its plane a 2-D scan reaches, plus a hundredth of the range.
	Slab float32
	// Past the range Near, the directions are dealt into Turns shares, and only the one
	// whose Turn it is counts. With no Turns they all do.
	Near        float32
	Turn, Turns int
}

// sectorsPerShare is how many sectors in a row are dealt to one share.
const sectorsPerShare = 4

// Reaches reports whether beams could pass any point of a box.
func (im *Image) Reaches(b spatial.Box[[3]float32], f *Focus) bool {
	var centre, half [3]float32
	for i := range centre {
		centre[i], half[i] = (b.Min[i]+b.Max[i])/2, (b.Max[i]-b.Min[i])/2+1e-3
	}
	x, y, z := im.view.Apply(&centre)
	radius, distance := sqrt(half[0]*half[0]+half[1]*half[1]+half[2]*half[2]), sqrt(x*x+y*y+z*z)
	near, up := distance-radius, &im.view[2]
	if near > im.maxRange || im.flat && abs(z)-(half[0]*abs(up[0])+half[1]*abs(up[1])+half[2]*abs(up[2])) > f.Slab+0.012*(distance+radius) {
		return false
	}
	tangent := x*x + y*y - radius*radius
	if !(tangent > radius*radius/4) {
		return true // The box is all but round the sensor.
	}
	// The tangent of an angle is more than the angle, and the factor covers the uneven columns.
	middle, spread := columns+columnOf(bulk.Turn(x, y)), 1.03*stepsPerRadian*radius/sqrt(tangent)
	for sector := int(middle-spread) / sectorColumns; sector <= int(middle+spread)/sectorColumns; sector++ {
		if f.Turns > 0 && near > f.Near && sector%sectors/sectorsPerShare%f.Turns != f.Turn {
			continue
		}
		// The beam that passes a point may lie in the next sector.
		if near < im.farthest[(sector-1)%sectors] || near < im.farthest[sector%sectors] || near < im.farthest[(sector+1)%sectors] {
			return true
		}
	}
	return false
}

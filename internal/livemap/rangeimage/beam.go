package rangeimage

import "math"

// beam is what the scan measured in one direction. A shorter beam is a greater number, so
// the greatest of several is the one that ends first. A return's length is in centimetres.
type beam uint16

const (
	noBeam   beam = iota
	noReturn      // The beam came back empty.
	longest       // Every return is at least this.
)

func beamOf(length float32) beam {
	const most = math.MaxUint16 - longest
	if length >= float32(most)/100 {
		return longest
	}
	return ^beam(length * 100)
}

func (b beam) isReturn() bool { return b >= longest }

func (b beam) length() float32 { return float32(^b) * 0.01 }

// endsNear reports whether the beam may have hit the same thing as a return at this distance.
func (b beam) endsNear(distance float32) bool {
	return b.isReturn() && abs(b.length()-distance) <= 0.2+0.02*distance
}

// Miss describes the beams that pass a point.
type Miss struct {
	// Index is the point's, among those that were tested.
	Index int
	// Range is its distance from the sensor, and OffPlane that from a 2-D scan's plane.
	Range, OffPlane float32
	// Spacing is how far apart the passing beams are at the point, in metres.
	Spacing float32
	// Surrounded says that they lie on every side of it. If not, the beams on another side
	// end too soon, as on a surface at a grazing angle, or the view ends there.
	Surrounded bool
	// Direct says that a beam goes right through it.
	Direct bool
	// NoReturn says that the beams came back empty, and Masked that they always have.
	NoReturn, Masked bool
}

// Surface is what the beams round a return say of the thing that it hit.
type Surface struct {
	// Spacing is how far apart they are, in metres, if the thing spans two of them.
	// Otherwise it may be thin, and this is 0.
	Spacing float32
	// Lone says that they lie close on every side, and none ends near the return.
	// It may be a speck, or a flying pixel between an edge and what lies behind it.
	Lone bool
	// Dense says that they lie so close that even a small thing would stop several.
	Dense bool
}

package mapfile

import (
	"hash/crc32"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/livemap/track"
)

// Magic is how every saved map begins.
const Magic = "UNISMAP\n"

// Version is the format version that is written, and the newest that is read.
const Version = 2

// Map is the contents of a saved map.
type Map struct {
	// Frame names the frame that the points are in.
	Frame string
	// Provisional says that the frame was only a stand-in until a fixed one was known.
	Provisional bool
	// Origin is the place in that frame from which the points' offsets are measured.
	Origin r3.Vec
	Points []Point
	// Datum is the origin of the GPS track, or nil if there was none.
	Datum *geo.LatLon
	// Fixes come oldest first.
	Fixes []*track.Fix
	// FreeSpace is as package freespace encodes it, and is checked when that decodes it.
	FreeSpace []byte
}

// The file is Magic, the version, a header, the frame's name and whether it is provisional,
// the points, the fixes, the free space and a checksum of all that. Version 1 has shorter
// points, and neither that flag nor free space. Numbers are little-endian, and nothing is padded.

type header struct {
	Points, Fixes uint64
	Origin        r3.Vec
	HasDatum      bool
	Datum         geo.LatLon
}

// fixRecord is followed by the names of the fix's frame and of the map's.
type fixRecord struct {
	Seconds                       int64
	Nanoseconds                   uint32
	Status                        int8
	Service                       uint16
	Latitude, Longitude, Altitude float64
	Covariance                    [9]float64
	CovarianceType                uint8
	Position                      r3.Vec
}

// pointsTogether is how many points are read or written at a time.
const pointsTogether = 4096

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

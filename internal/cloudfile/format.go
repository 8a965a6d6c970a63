package cloudfile

import (
	"bytes"
	"math"
	"strconv"
)

// AppendNumber appends v in the fewest digits that give it back, without an exponent.
//
// A value that float32 holds exactly came, as a rule, from a float32, whose
// long tail of digits means nothing. It gets the fewest digits that give back
// that float32 and also lie within 1e-7 of it. So the float32 nearest to 0.1
// prints as 0.1, but 513748.125 does not print as 513748.12.
func AppendNumber(b []byte, v float64) []byte {
	const decimals, tolerance = 7, 1e-7
	if float64(float32(v)) != v || notFinite(v) {
		return strconv.AppendFloat(b, v, 'f', -1, 64)
	}
	short := strconv.AppendFloat(b, v, 'f', -1, 32)
	if parsed, err := strconv.ParseFloat(string(short[len(b):]), 64); err == nil && math.Abs(parsed-v) <= tolerance {
		return short
	}
	long := strconv.AppendFloat(b, v, 'f', decimals, 64)
	return bytes.TrimSuffix(bytes.TrimRight(long, "0"), []byte("."))
}

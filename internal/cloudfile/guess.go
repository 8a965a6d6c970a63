package cloudfile

import (
	"fmt"
	"math"
	"slices"
)

// column is the first values of a column that has no name to go by. It leaves out those that are not finite.
type column struct {
	values []float64
	// decimal says that some value was written with a decimal mark, or stored as a float.
	decimal bool
}

func (c *column) add(value float64, decimal bool) {
	if !notFinite(value) {
		c.values, c.decimal = append(c.values, value), c.decimal || decimal
	}
}

// guessColumns returns up to dims coordinates of a table or an array whose columns have no
// telling names. They are those of a known layout, or else the first that hold numbers. It
// fails if one of those may be something else.
func guessColumns(sample []column, dims int) ([]int, error) {
	run := firstNumericRun(sample)
	if run == nil {
		return nil, fmt.Errorf("there is no header, and it is not clear which columns hold the coordinates: %w", ErrColumns)
	}
	numbers := pick(sample, run)
	if known := knownLayout(numbers); known != nil && dims == len(known) {
		return pick(run, known), nil
	}
	chosen := numbers[:min(len(run), dims)]
	for i := range chosen {
		if what := doubt(chosen, i, numbers[len(chosen):]); what != "" {
			return nil, fmt.Errorf("there is no header, and column %d may be %s and not a coordinate: %w", run[i]+1, what, ErrColumns)
		}
	}
	return run[:len(chosen)], nil
}

// firstNumericRun returns the first run of two or more adjacent columns that hold numbers, or
// nil if a later run is longer. One number is enough, so that a damaged value is reported in
// its row and does not move the choice.
func firstNumericRun(sample []column) []int {
	var first, run []int
	for c := range sample {
		if run = append(run, c); sample[c].values == nil {
			run = nil
		}
		switch {
		case len(run) < max(minDims, len(first)+1):
		case first == nil || first[0] == run[0]:
			first = run
		default:
			return nil
		}
	}
	return first
}

// knownLayout returns where x, y and z are in a layout that its numbers give away, or nil.
func knownLayout(c []column) []int {
	switch n := len(c); {
	case n == 8 && isUnit(c[4:]) && slices.IsSorted(c[0].values): // TUM poses: a time, a position and a quaternion.
		return []int{1, 2, 3}
	case (n == 12 || n == 16) && isUnit(c[0:3]) && isUnit(c[4:7]) && isUnit(c[8:11]): // KITTI poses: a matrix, row by row.
		return []int{3, 7, 11}
	case c[0].isEpoch():
	case n == 6 && (isUnit(c[3:]) || isColour(c[3:])), n == 7 && isUnit(c[3:]): // A normal, a colour or a quaternion follows.
		return []int{0, 1, 2}
	}
	return nil
}

// doubt says what else one of the chosen columns may be, or returns "". A few rows may rise or be
// evenly spaced by chance, so the weaker a sign is, the more rows must show it.
func doubt(chosen []column, i int, spare []column) string {
	c, others := chosen[i], slices.Delete(slices.Clone(chosen), i, i+1)
	rows, rises := len(c.values), slices.IsSorted(c.values)
	step, even := c.step()
	isLabel := !c.decimal && !slices.ContainsFunc(others, func(o column) bool { return !o.decimal })
	switch {
	case c.isEpoch():
		return "a time stamp"
	case i == 0 && len(spare) >= 6 && isUnit(chosen[:3]):
		return "part of a rotation"
	case i == 0 && len(spare) > 0 && (isLabel || rows >= 3 && even || rows >= 10 && rises):
		return "a point's number or a time"
	case len(others) < 2 || slices.ContainsFunc(others, column.isEven):
		return "" // The points of a line or a grid are evenly spaced along more than one axis.
	case even && step != 0 && (rows >= 5 || step == 1 && (isLabel || others[0].decimal && c.values[0] == 0)):
		return "a point's number or a time"
	case i == 0 && isLabel && (rises || rows >= 10):
		return "a label"
	}
	return ""
}

// step returns the mean step from a value to the next, and whether every step is within a tenth of it.
func (c column) step() (step float64, even bool) {
	last := len(c.values) - 1
	step = (c.values[last] - c.values[0]) / float64(max(last, 1))
	for i := range last {
		if math.Abs(c.values[i+1]-c.values[i]-step) > math.Abs(step)/10 {
			return step, false
		}
	}
	return step, true
}

func (c column) isEven() bool {
	_, even := c.step()
	return even
}

// isEpoch reports whether every value could be a Unix time after 1998, in seconds or a finer unit.
func (c column) isEpoch() bool { return slices.Min(c.values) >= 9e8 && slices.Max(c.values) < 2e19 }

// isUnit reports whether the columns make a vector of length 1 in every row, give or take rounding.
func isUnit(columns []column) bool {
	for row := range columns[0].values {
		square := 0.0
		for _, c := range columns {
			if row >= len(c.values) {
				return false
			}
			square += c.values[row] * c.values[row]
		}
		if math.Abs(square-1) > 0.03 {
			return false
		}
	}
	return true
}

func isColour(columns []column) bool {
	notByte := func(v float64) bool { return v < 0 || v > 255 || v != math.Trunc(v) }
	return !slices.ContainsFunc(columns, func(c column) bool { return slices.ContainsFunc(c.values, notByte) })
}

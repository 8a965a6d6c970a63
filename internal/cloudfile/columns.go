package cloudfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// ErrColumns is wrapped by the errors that a choice of [Options.Columns] would mend.
var ErrColumns = errors.New("choose the columns by name or number")

// axisNames are the names that mark coordinates, best first. Each row gives the
// names for the first and second axis, and those for a third if it may have one.
var axisNames = [][][]string{
	{{"x"}, {"y"}, {"z"}},
	{{"easting", "east"}, {"northing", "north"}, {"elevation", "height", "altitude", "up", "z"}},
	// Altitude is left out, because no distance can mix degrees with metres.
	{{"longitude", "lon", "long", "lng"}, latitudeNames},
	{{"tx"}, {"ty"}, {"tz"}},
}

var latitudeNames = []string{"latitude", "lat"}

// chooseFields picks the coordinates among the fields of a PCD or PLY file and
// names them in the cloud. Only a field that holds a single number will do.
func (p *parser) chooseFields(names []string, single func(field int) bool) ([]int, error) {
	columns, err := FindColumns(names, p.options.wanted(names))
	if err != nil {
		return nil, p.errorf("%w", err)
	}
	for _, c := range columns {
		if !single(c) {
			return nil, p.errorf("%s is a list, not one number, so it cannot be a coordinate", excerpt(names[c]))
		}
	}
	p.nameColumns(names, columns)
	return columns, nil
}

// scalarFields is the test for chooseFields in a format that has no lists.
func scalarFields(int) bool { return true }

// nameColumns records the choice, and tells the user of one that they might not expect.
func (p *parser) nameColumns(names []string, columns []int) {
	p.cloud.Names = pick(names, columns)
	areXYZ := slices.EqualFunc(p.cloud.Names, []string{"x", "y", "z"}, func(name, axis string) bool { return lastWord(name) == axis })
	areAll := len(columns) == len(names) && slices.IsSorted(columns)
	if len(p.options.Columns) == 0 && !areXYZ && !areAll {
		p.notef("took columns %s as the coordinates, in that order", listNames(p.cloud.Names))
	}
}

// FindColumns returns the positions among names of the wanted columns, which are
// as [Options.Columns], or if none are wanted, of those whose names mark them as coordinates.
func FindColumns(names, wanted []string) ([]int, error) {
	if len(wanted) == 0 {
		return findAxes(names)
	}
	columns := make([]int, len(wanted))
	for i, want := range wanted {
		c, err := findColumn(names, strings.TrimSpace(want))
		if err != nil {
			return nil, err
		}
		if slices.Contains(columns[:i], c) {
			return nil, fmt.Errorf("column %s is chosen twice", excerpt(names[c]))
		}
		columns[i] = c
	}
	return columns, nil
}

// findColumn finds a column by its number, its exact name or its plain name.
func findColumn(names []string, want string) (int, error) {
	if n, err := strconv.Atoi(want); err == nil {
		if n < 1 || n > len(names) {
			return 0, fmt.Errorf("no column %d: they are numbered from 1 to %d", n, len(names))
		}
		return n - 1, nil
	}
	found := positions(names, func(name string) bool { return name == want })
	if len(found) == 0 {
		found = positions(names, func(name string) bool { return plainName(name) == plainName(want) })
	}
	switch len(found) {
	case 0:
		return 0, &noColumnError{excerpt(want), names}
	case 1:
		return found[0], nil
	}
	return 0, fmt.Errorf("columns %d and %d are both named %s: %w", found[0]+1, found[1]+1, excerpt(want), ErrColumns)
}

// findAxes finds the coordinates by their names. A name such as pos_x counts
// only where there is no bare x.
func findAxes(names []string) ([]int, error) {
	for _, simplify := range []func(string) string{plainName, lastWord} {
		for _, axes := range axisNames {
			if columns, err := matchAxes(names, axes, simplify); len(columns) >= minDims || err != nil {
				return columns, err
			}
		}
	}
	return nil, fmt.Errorf("%w: %w", &noColumnError{`"x" and "y"`, names}, ErrColumns)
}

// positionName tells the position in a ROS message from its orientation and its velocity.
var positionName = regexp.MustCompile(`(?i)(position|translation).[xyz]\b`)

// matchAxes returns the column of each axis, up to the first axis that has none.
func matchAxes(names []string, axes [][]string, simplify func(string) string) ([]int, error) {
	var columns []int
	for _, aliases := range axes {
		found := positions(names, func(name string) bool { return slices.Contains(aliases, simplify(name)) })
		if len(found) == 0 {
			break
		}
		if places := slices.DeleteFunc(slices.Clone(found), func(c int) bool { return !positionName.MatchString(names[c]) }); len(places) == 1 {
			found = places
		}
		if len(found) > 1 {
			return nil, fmt.Errorf("columns %d and %d (%s) could both be %s: %w",
				found[0]+1, found[1]+1, listNames(pick(names, found[:2])), aliases[0], ErrColumns)
		}
		columns = append(columns, found[0])
	}
	return columns, nil
}

// noColumnError says that no column has a name.
type noColumnError struct {
	want  string
	names []string
}

func (e *noColumnError) Error() string {
	return fmt.Sprintf("no column %s among %s", e.want, listNames(e.names))
}

// plainName returns a name in lower case and without a unit, as in "X (m)" or "x_m".
func plainName(name string) string {
	name = strings.ToLower(name)
	if i := strings.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	name = strings.TrimFunc(name, isSpacer)
	if i := strings.LastIndexFunc(name, isSpacer); i > 0 && slices.Contains(units, lastOf(name)) {
		name = strings.TrimFunc(name[:i], isSpacer)
	}
	return name
}

var units = []string{"m", "cm", "mm", "km", "ft", "deg", "s", "coord", "coordinate"}

// lastWord returns the end of a plain name, which is "x" for "Position.X [m]".
func lastWord(name string) string { return lastOf(plainName(name)) }

func lastOf(name string) string {
	return name[len(strings.TrimRightFunc(name, func(r rune) bool { return !isSpacer(r) })):]
}

func isSpacer(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

func listNames(names []string) string {
	const most = 20
	quoted := make([]string, 0, most+1)
	for _, name := range names[:min(len(names), most)] {
		if _, isNumber := parseCount(name); !isNumber {
			name = excerpt(name)
		}
		quoted = append(quoted, name)
	}
	if len(names) > most {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}

// positions returns the indexes of the elements that match.
func positions[T any](all []T, match func(T) bool) []int {
	var found []int
	for i, v := range all {
		if match(v) {
			found = append(found, i)
		}
	}
	return found
}

// pick returns the elements at the given indexes.
func pick[T any](all []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for i, index := range indexes {
		picked[i] = all[index]
	}
	return picked
}

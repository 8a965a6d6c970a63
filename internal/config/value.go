package config

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/mapfile"
)

// value binds a parameter to its field and says what may be stored there.
type value struct {
	takes   string // what is allowed, as a phrase that follows "takes"
	initial any    // the default
	set     func(given any) (ok bool)
	get     func() any
}

func (p parameter) reset() {
	if _, follows := p.initial.(otherDefault); !follows {
		p.set(p.initial)
	}
}

func (p parameter) assign(given any) error {
	if !p.set(given) {
		return fmt.Errorf("parameter %s is %s, but takes %s", p.name, show(given), p.takes)
	}
	return nil
}

// bind makes the value of a field from a function that converts and checks.
func bind[T any](field *T, initial T, takes string, parse func(any) (T, bool)) value {
	set := func(given any) bool {
		parsed, ok := parse(given)
		if ok {
			*field = parsed
		}
		return ok
	}
	return value{takes: takes, initial: initial, set: set, get: func() any { return *field }}
}

func flag(field *bool, initial bool) value {
	return bind(field, initial, "true or false", func(given any) (bool, bool) {
		text := strings.ToLower(fmt.Sprint(given))
		return text == "true", text == "true" || text == "false"
	})
}

func number(field *float64, initial, lo, hi float64) value {
	takes := "a number from " + show(lo) + " to " + show(hi)
	return bind(field, initial, takes, func(given any) (float64, bool) {
		x := toNumber(given)
		return x, x >= lo && x <= hi
	})
}

func numberOrOff(field *float64, initial, lo, hi float64) value {
	takes := "0, or a number from " + show(lo) + " to " + show(hi)
	return bind(field, initial, takes, func(given any) (float64, bool) {
		x := toNumber(given)
		return x, x == 0 || x >= lo && x <= hi
	})
}

func rate(field *float64, initial float64) value {
	return numberOrOff(field, initial, 0.001, fastest)
}

func integer(field *int, initial, lo, hi int) value {
	v := bind(field, initial, fmt.Sprintf("an integer from %d to %d", lo, hi), func(given any) (int, bool) {
		x := toNumber(given)
		return int(x), x >= float64(lo) && x <= float64(hi) && x == math.Trunc(x)
	})
	v.get = func() any { return int64(*field) }
	return v
}

// numbers is a list of a fixed length, for which an empty list stands for all zeros.
func numbers(field *[]float64, n int) value {
	return bind(field, make([]float64, n), fmt.Sprintf("a list of %d numbers", n), func(given any) ([]float64, bool) {
		parsed, elements := make([]float64, n), toList(given)
		if len(elements) != n {
			return parsed, len(elements) == 0
		}
		for i, e := range elements {
			if parsed[i] = toNumber(e); !(math.Abs(parsed[i]) <= limits.Coordinate) {
				return nil, false
			}
		}
		return parsed, true
	})
}

// choice is one of some names, the first of which is the default.
func choice(field *string, names ...string) value {
	return bind(field, names[0], "one of "+strings.Join(names, ", "), func(given any) (string, bool) {
		name, _ := given.(string)
		return name, slices.Contains(names, name)
	})
}

func frame(field *string) value {
	return bind(field, "", "a frame name", func(given any) (string, bool) {
		name, ok := given.(string)
		return strings.TrimLeft(name, "/"), ok && len(name) <= limits.NameBytes
	})
}

// fileName may be empty only if its default is.
func fileName(field *string, initial string) value {
	return bind(field, initial, "a file name without a folder or a leading dot", func(given any) (string, bool) {
		name, ok := given.(string)
		return name, ok && (name == initial || mapfile.CheckName(name) == nil)
	})
}

const rosHome = "$ROS_HOME"

// path may be empty only if its default is. No shell reads a parameter file, so a
// leading ~ or $ROS_HOME is expanded here.
func path(field *string, initial string) value {
	return bind(field, initial, "a path", func(given any) (string, bool) {
		text, ok := given.(string)
		if rest, found := strings.CutPrefix(text, rosHome+"/"); found {
			text = filepath.Join(cmp.Or(os.Getenv("ROS_HOME"), "~/.ros"), rest)
		}
		if rest, found := strings.CutPrefix(text, "~/"); found {
			home, _ := os.UserHomeDir() // Without a home, the path starts at the working folder.
			text = filepath.Join(home, rest)
		}
		return text, ok && (text != "" || initial == "")
	})
}

func topics(field *[]string, initial ...string) value {
	takes := fmt.Sprintf("a list of up to %d topics", limits.Inputs)
	return bind(field, initial, takes, func(given any) ([]string, bool) {
		names := []string{}
		for _, e := range toList(given) {
			name, ok := e.(string)
			if !ok || len(names) == limits.Inputs {
				return nil, false
			}
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		return names, true
	})
}

// toNumber returns NaN for what is not a number. It reads text because ROS 1's YAML
// takes 1e6 for a string.
func toNumber(given any) float64 {
	text := strings.Replace(strings.ToLower(fmt.Sprint(given)), ".inf", "inf", 1)
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// toList reads a slice of any type, comma-separated text, or a single element. Empty
// strings are left out, since [""] is the only way to give ROS 2 an empty list.
func toList(given any) []any {
	if text, ok := given.(string); ok {
		given = strings.Split(strings.Trim(text, "[] "), ",")
	}
	slice := reflect.ValueOf(given)
	if slice.Kind() != reflect.Slice {
		return []any{given}
	}
	var elements []any
	for i := range slice.Len() {
		e := slice.Index(i).Interface()
		if text, ok := e.(string); ok {
			e = strings.TrimSpace(text)
		}
		if e != "" {
			elements = append(elements, e)
		}
	}
	return elements
}

// show writes a value as a parameter file would.
func show(v any) string {
	switch v := v.(type) {
	case string:
		return fmt.Sprintf("%.80q", v)
	case float64:
		if math.Abs(v) < 1e15 {
			return strconv.FormatFloat(v, 'f', -1, 64)
		}
		return strings.NewReplacer("+Inf", ".inf", "Inf", ".inf").Replace(fmt.Sprint(v))
	case []string, []float64, []int64:
		return fmt.Sprintf("%.200s", strings.ReplaceAll(fmt.Sprint(v), " ", ", "))
	}
	return fmt.Sprint(v)
}

package urdf

import (
	"bytes"
	_ "embed"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"gonum.org/v1/gonum/spatial/r3"
)

// The vendor gives no figures for these, so they are our guesses.
const (
	lidarHeight = 0.04
	wheelWidth  = 0.026
	mastHeight  = 0.03
)

//go:embed r550.urdf.tmpl
var source string

var model = template.Must(template.New("urdf").Funcs(template.FuncMap{"n": numbers}).Parse(source))

// Names returns the vendor's car modes that have a model, such as "mini_mec".
func Names() []string {
	var names []string
	for _, c := range family {
		names = append(names, c.Name)
	}
	return names
}

// Model returns the URDF text of a car mode.
func Model(name string) ([]byte, error) {
	i := slices.Index(Names(), name)
	if i < 0 {
		return nil, fmt.Errorf("there is no chassis %q: choose from %s", name, strings.Join(Names(), ", "))
	}
	return render(family[i])
}

// block is a box, by its centre and size.
type block struct{ At, Size r3.Vec }

// shapes is a chassis with the blocks that draw it.
type shapes struct {
	chassis
	Bounds, Hull, Tower, Mast block
	Antenna                   r3.Vec
	WheelWidth, LidarHeight   float64
}

func render(c chassis) ([]byte, error) {
	span := func(rear, front, width, bottom, top float64) block {
		return block{r3.Vec{X: (rear + front) / 2, Z: (bottom + top) / 2}, r3.Vec{X: front - rear, Y: width, Z: top - bottom}}
	}
	// The hull fits between the wheels and behind the camera.
	hullWidth := 2*c.Wheels[0].Y - wheelWidth
	hullRear := max(c.Rear, c.Wheels[len(c.Wheels)-1].X-0.1)
	deck := max(c.Camera.Z-0.015, 0.08)
	antenna := r3.Vec{X: hullRear + 0.025, Z: deck + mastHeight}

	var text bytes.Buffer
	err := model.Execute(&text, shapes{
		chassis:     c,
		Bounds:      span(c.Rear, c.Front, c.Width, 0, c.Laser.Z+lidarHeight/2),
		Hull:        span(hullRear, c.Camera.X, hullWidth, c.WheelRadius/2, deck),
		Tower:       span(c.Laser.X-0.02, c.Laser.X+0.02, 0.04, deck, c.Laser.Z-lidarHeight/2),
		Mast:        span(antenna.X-0.004, antenna.X+0.004, 0.008, deck, antenna.Z),
		Antenna:     antenna,
		WheelWidth:  wheelWidth,
		LidarHeight: lidarHeight,
	})
	return text.Bytes(), err
}

// numbers prints a number or a vector to four decimals.
func numbers(value any) (string, error) {
	short := func(v float64) string { return strconv.FormatFloat(math.Round(v*1e4)/1e4, 'f', -1, 64) }
	switch v := value.(type) {
	case float64:
		return short(v), nil
	case r3.Vec:
		return short(v.X) + " " + short(v.Y) + " " + short(v.Z), nil
	}
	return "", fmt.Errorf("cannot print a %T as numbers", value)
}

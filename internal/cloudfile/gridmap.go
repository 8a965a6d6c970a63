package cloudfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/unis/unis/internal/limits"
)

// gridMap is the map.yaml with which ROS's map_server describes the image of a 2-D map.
type gridMap struct {
	Image      string
	Resolution yamlNumber
	// Origin is the x, y and yaw of the image's lower left corner.
	Origin   []yamlNumber
	Negate   string
	Occupied yamlNumber `yaml:"occupied_thresh"`
	Mode     string
}

// yamlNumber may be in quotes, as map_server allows.
type yamlNumber float64

func (n *yamlNumber) UnmarshalYAML(node *yaml.Node) error {
	node.Style, node.Tag = 0, ""
	return node.Decode((*float64)(n))
}

// gridMapBytes is the longest map.yaml. A real one has about 150 bytes.
const gridMapBytes = 16 << 10

var gridMapKey = regexp.MustCompile(`(?:^|[\r\n{,])\s*["']?(image|resolution|origin|negate|occupied_thresh|free_thresh)["']? *:`)

// isGridMap asks for three of the keys, since a table's title may have one or two.
func isGridMap(head string) bool {
	return len(gridMapKey.FindAllString(head[:min(len(head), gridMapBytes)], 3)) == 3
}

// parseGridMap reads the centres of a 2-D map's occupied cells.
func (p *parser) parseGridMap() error {
	text, err := p.readBlock(gridMapBytes + 1)
	if err != nil {
		return err
	}
	g, err := parseMapYAML(text)
	if err != nil {
		return p.errorf("%w", err)
	}
	side, left, bottom, yaw := float64(g.Resolution), float64(g.Origin[0]), float64(g.Origin[1]), float64(g.Origin[2])
	p.cloud.Format, p.cloud.Cell = "ROS map.yaml", &Cell{side, yaw}
	columns, err := p.chooseFields([]string{"x", "y"}, scalarFields)
	if err != nil {
		return err
	}
	im, err := p.readMapImage(g.Image)
	if err != nil {
		return err
	}
	sin, cos := math.Sincos(yaw)
	// Rounding to nanometres takes off the digits that only the arithmetic added.
	tidy := func(v float64) float64 { return math.Round(v*1e9) / 1e9 }
	for row := range im.height {
		for col := range im.width {
			if !g.isOccupied(im.at(col, row), im.hasAlpha) {
				continue
			}
			x, y := (float64(col)+0.5)*side, (float64(im.height-row)-0.5)*side
			if err := p.addChosen([]float64{tidy(left + cos*x - sin*y), tidy(bottom + sin*x + cos*y)}, columns); err != nil {
				return err
			}
		}
	}
	return nil
}

// parseMapYAML gives the keys that map_server insists on, but that rarely vary, their usual values.
func parseMapYAML(text []byte) (*gridMap, error) {
	if len(text) > gridMapBytes {
		return nil, fmt.Errorf("longer than %d bytes, which is the limit for a map.yaml", gridMapBytes)
	}
	g := &gridMap{Negate: "0", Occupied: 0.65, Mode: "trinary"}
	if err := yaml.Unmarshal(text, g); err != nil {
		return nil, fmt.Errorf("not a valid map.yaml: %q", strings.Join(strings.Fields(err.Error()), " "))
	}
	g.Mode = strings.ToLower(g.Mode)
	outOfRange := func(v yamlNumber) bool { return !(math.Abs(float64(v)) <= limits.Coordinate) }
	switch negate := strings.ToLower(g.Negate); {
	case g.Image == "":
		return nil, errors.New("it names no image")
	case !(g.Resolution > 0 && g.Resolution <= 1000):
		return nil, errors.New("resolution must be given, in metres to a pixel, above 0 and at most 1000")
	case len(g.Origin) != 3 || slices.ContainsFunc(g.Origin, outOfRange):
		return nil, fmt.Errorf("origin must be given as [x, y, yaw], each within %g of 0", limits.Coordinate)
	case !(g.Occupied >= 0 && g.Occupied <= 1):
		return nil, fmt.Errorf("occupied_thresh must be from 0 to 1, not %v", g.Occupied)
	case !slices.Contains([]string{"trinary", "scale", "raw"}, g.Mode):
		return nil, fmt.Errorf("mode must be trinary, scale or raw, not %s", excerpt(g.Mode))
	case negate == "0" || negate == "false":
		g.Negate = "0"
	case negate != "1" && negate != "true":
		return nil, fmt.Errorf("negate must be 0, 1, false or true, not %s", excerpt(g.Negate))
	}
	return g, nil
}

// isOccupied judges a pixel as map_server does.
func (g *gridMap) isOccupied(p pixel, hasAlpha bool) bool {
	shade := p.shade
	if g.Mode == "trinary" && hasAlpha {
		shade = (3*shade + p.alpha) / 4 // Opacity counts as a fourth colour.
	}
	if g.Negate != "0" {
		shade = 255 - shade
	}
	if g.Mode == "raw" { // The shade is the occupancy in per cent, and above 100 it is unknown.
		percent := math.Round(shade)
		return percent == 100 || percent < 100 && percent/100 > float64(g.Occupied)
	}
	return (255-shade)/255 > float64(g.Occupied) && (g.Mode == "trinary" || p.alpha == 255)
}

// readMapImage reads the image that a map.yaml names.
func (p *parser) readMapImage(name string) (*mapImage, error) {
	file, err := p.openMapImage(name)
	var failed *fs.PathError
	if errors.As(err, &failed) {
		err = failed.Err
	}
	if err != nil {
		// The cause is not wrapped, so that nobody takes the map.yaml itself to be missing.
		return nil, p.errorf("cannot open its image %s: %s", excerpt(name), err.Error())
	}
	defer func() { _ = file.Close() }()
	content, err := Unpack(file)
	if err != nil {
		return nil, p.errorf("its image %s: %w", excerpt(name), err)
	}
	reader := &parser{input: &input{name: p.name + ": its image " + excerpt(name), r: content.Reader}, options: p.options}
	im, err := reader.readImage()
	p.buffered += reader.buffered
	return im, err
}

// openMapImage allows for a map that was copied. ROS 1's map_saver writes NAME.yaml and
// NAME.pgm side by side, but names the image by the full path that it had then.
func (p *parser) openMapImage(name string) (*os.File, error) {
	file, err := p.options.OpenImage(name)
	stem := func(name string) string { return strings.TrimSuffix(path.Base(name), path.Ext(name)) }
	if err == nil || !path.IsAbs(name) || stem(name) != stem(p.name) {
		return file, err
	}
	if beside, besideErr := p.options.OpenImage(path.Base(name)); besideErr == nil {
		p.notef("cannot open its image %s, so took %s from beside it", excerpt(name), excerpt(path.Base(name)))
		return beside, nil
	}
	return nil, err
}

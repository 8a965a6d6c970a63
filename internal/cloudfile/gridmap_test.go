package cloudfile

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const usualYAML = "image: map.pgm\nresolution: 0.050000\norigin: [-10.000000, -10.000000, 0.000000]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"

// The usual image is 3 by 2 pixels, and its top left and bottom right are occupied.
const (
	usualPixels = "\x00\xfe\xcd\xfe\xfe\x00"
	usualPGM    = "P5\n# CREATOR: map_saver.cpp 0.050 m/pix\n3 2\n255\n" + usualPixels
)

var twoCells = []float64{-9.975, -9.925, -9.875, -9.975}

func encodePNG(im image.Image) string {
	var b bytes.Buffer
	_ = png.Encode(&b, im)
	return b.String()
}

func twoCellImages() map[string]string {
	bounds := image.Rect(0, 0, 3, 2)
	asPNG := func(im draw.Image) string {
		draw.Draw(im, bounds, &image.Gray{Pix: []byte(usualPixels), Stride: 3, Rect: bounds}, image.Point{}, draw.Src)
		return encodePNG(im)
	}
	return map[string]string{
		"PGM":          usualPGM,
		"gzipped PGM":  gzipped(usualPGM),
		"PGM as text":  "P2 3 2 # size\r\n15\r\n0 15 12\r\n15 15 0",
		"16-bit PGM":   "P5 3 2 1000\n\x00\xff\x03\xe8\x03\x00\x03\xe8\x03\xe8\x00\x00",
		"PPM":          "P6 3 2 255\n\xff\x00\x00" + strings.Repeat("\xff\xff\x00", 4) + "\x00\x00\x00",
		"grey PNG":     asPNG(image.NewGray(bounds)),
		"16-bit PNG":   asPNG(image.NewGray16(bounds)),
		"colour PNG":   asPNG(image.NewRGBA(bounds)),
		"paletted PNG": asPNG(image.NewPaletted(bounds, color.Palette{color.White, color.Black})),
	}
}

func readGridMap(t *testing.T, yaml, image string) (*Cloud, error) {
	t.Helper()
	return ReadFile(filepath.Join(writeFiles(t, t.TempDir(), map[string]string{"map.yaml": yaml, "map.pgm": image}), "map.yaml"), Options{})
}

func editedYAML(from, to string) string { return strings.Replace(usualYAML, from, to, 1) }

func TestEveryKindOfImageGivesTheSameCells(t *testing.T) {
	for name, image := range twoCellImages() {
		if c, err := readGridMap(t, usualYAML, image); err != nil || !slices.Equal(c.Coords, twoCells) || c.Cell.Side != 0.05 {
			t.Errorf("%s: got %+v and %v", name, c, err)
		}
	}
}

func TestAMapIsReadAsMapServerReadsIt(t *testing.T) {
	const row = "image: map.pgm\nresolution: 1\norigin: [-0.5, -0.5, 0]\n"
	// Black, dark grey that is occupied only without its opacity, and black that is half transparent.
	withAlpha := encodePNG(&image.NRGBA{Pix: []byte{0, 0, 0, 255, 60, 60, 60, 255, 0, 0, 0, 128}, Stride: 12, Rect: image.Rect(0, 0, 3, 1)})
	for _, c := range []struct {
		name, yaml, image string
		want              []float64
	}{
		{"turned about the corner", editedYAML("0.000000]", "1.5707963267948966]"), usualPGM, []float64{-10.075, -9.975, -10.025, -9.875}},
		{"from Windows", "\uFEFF" + strings.ReplaceAll(usualYAML, "\n", "\r\n"), usualPGM, twoCells},
		{"quoted, with old line ends", strings.ReplaceAll(editedYAML("0.050000", `"0.05"`), "\n", "\r"), usualPGM, twoCells},
		{"copied from elsewhere", editedYAML("map.pgm", "/no/such/folder/map.pgm"), usualPGM, twoCells},
		{"on one line", `{"image": "map.pgm", "resolution": 0.05, "origin": [-10, -10, 0]}`, usualPGM, twoCells},
		{"the threshold is not reached", row, "P2 2 1 255 89 90", []float64{0, 0}},
		{"another threshold", row + "occupied_thresh: 0.1", "P2 3 1 255 254 205 0", []float64{1, 0, 2, 0}},
		{"negated", row + "negate: 1", "P2 2 1 255 0 255", []float64{1, 0}},
		{"negated in words", row + "negate: true", "P2 2 1 255 0 255", []float64{1, 0}},
		{"raw", row + "mode: raw", "P2 5 1 255 0 100 255 70 60", []float64{1, 0, 3, 0}},
		{"trinary with opacity", row + "mode: trinary", withAlpha, []float64{0, 0, 2, 0}},
		{"scale with opacity", row + "mode: Scale", withAlpha, []float64{0, 0, 1, 0}},
	} {
		if got, err := readGridMap(t, c.yaml, c.image); err != nil || !slices.Equal(got.Coords, c.want) {
			t.Errorf("%s: got %+v and %v, want %v", c.name, got, err, c.want)
		}
	}
}

func TestBadMapsAreExplained(t *testing.T) {
	whole := twoCellImages()["grey PNG"]
	for _, c := range []struct{ yaml, image, want string }{
		{editedYAML("map.pgm", "other.pgm"), usualPGM, `cannot open its image "other.pgm": no such file`},
		{editedYAML("map.pgm", "/no/such/other.pgm"), usualPGM, "cannot open its image"},
		{editedYAML("map.pgm", "."), usualPGM, "not a regular file"},
		{editedYAML("map.pgm", ""), usualPGM, "names no image"},
		{editedYAML("0.050000", "0"), usualPGM, "resolution must"},
		{editedYAML("0.050000", "0,05"), usualPGM, "line 2: cannot unmarshal"},
		{editedYAML(", 0.000000]", "]"), usualPGM, "origin must"},
		{editedYAML("0.000000]", ".nan]"), usualPGM, "origin must"},
		{editedYAML("0.65", "65"), usualPGM, "occupied_thresh must"},
		{editedYAML("negate: 0", "negate: maybe"), usualPGM, "negate must"},
		{usualYAML + "mode: binary\n", usualPGM, "mode must"},
		{usualYAML + strings.Repeat("#\n", gridMapBytes), usualPGM, "the limit for a map.yaml"},
		{usualYAML, "BM", "neither a PGM nor a PNG"},
		{usualYAML, usualPGM[:len(usualPGM)-1], "holds 5 of the 6 values"},
		{usualYAML, "P5 3 2 255\r\n" + usualPixels[:5] + "\xfe", "line ends were converted"},
		{usualYAML, "P2 3 2 255 0 0", "cut short"},
		{usualYAML, "P2 1 1 255 256", "above the brightest"},
		{usualYAML, "P5 100000 100000 255\n", "the limit is"},
		{usualYAML, "P5 16000 16000 255\n", "holds 0 of the"},
		{usualYAML, whole[:len(whole)-20], "cut short or damaged"},
	} {
		_, err := readGridMap(t, c.yaml, c.image)
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, fs.ErrNotExist) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

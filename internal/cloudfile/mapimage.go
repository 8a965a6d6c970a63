package cloudfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/unis/unis/internal/limits"
)

// mapImage is the picture of a 2-D map. Row 0 is at the top.
type mapImage struct {
	width, height int
	hasAlpha      bool
	at            func(col, row int) pixel
}

// pixel is the mean of a pixel's colours, and its opacity, both from 0 to 255.
type pixel struct{ shade, alpha float64 }

func (p *parser) readImage() (*mapImage, error) {
	switch head := p.head(); {
	case strings.HasPrefix(head, "\x89PNG"):
		return p.readPNG(head)
	case len(head) > 2 && slices.Contains([]string{"P2", "P3", "P5", "P6"}, head[:2]):
		return p.readPGM()
	}
	return nil, p.errorf("neither a PGM nor a PNG file; convert it to one")
}

func (p *parser) checkImageSize(width, height int) error {
	if width < 1 || height < 1 || width > limits.MapPixels/height {
		return p.errorf("it is %d by %d pixels, and the limit is from 1 to %d in all", width, height, limits.MapPixels)
	}
	return nil
}

func (p *parser) readPNG(head string) (*mapImage, error) {
	config, err := png.DecodeConfig(strings.NewReader(head))
	if err != nil {
		return nil, p.errorf("cut short or damaged: %w", err)
	}
	if err := p.checkImageSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	packed, err := p.readBlock(limits.FileBytes)
	if err != nil {
		return nil, err
	}
	// The decoder allocates what the header claims, so the claim is checked first. Deflate
	// expands at most 1,032 times, and a byte holds at most 8 pixels.
	pixels := int64(config.Width) * int64(config.Height)
	if pixels > 8*1032*int64(len(packed)) {
		return nil, p.errorf("cut short: %d bytes cannot hold %d by %d pixels", len(packed), config.Width, config.Height)
	}
	if err := p.afford(pixels * pngPixelBytes(config.ColorModel, packed)); err != nil {
		return nil, err
	}
	decoded, err := png.Decode(bytes.NewReader(packed))
	if err != nil {
		return nil, p.errorf("cut short or damaged: %w", err)
	}
	im := &mapImage{width: config.Width, height: config.Height}
	switch d := decoded.(type) {
	case *image.NRGBA, *image.NRGBA64:
		im.hasAlpha = true
	case *image.Paletted:
		im.hasAlpha = !d.Opaque()
	}
	im.at = func(col, row int) pixel { return pixelOf(decoded.At(col, row)) }
	return im, nil
}

// pngPixelBytes returns the size of a decoded pixel.
func pngPixelBytes(model color.Model, packed []byte) int64 {
	_, paletted := model.(color.Palette)
	switch {
	case paletted, model == color.GrayModel && !bytes.Contains(packed, []byte("tRNS")): // That chunk adds opacity.
		return 1
	case model == color.Gray16Model, model == color.RGBA64Model, model == color.NRGBA64Model:
		return 8
	}
	return 4
}

// pixelOf keeps the colour of a transparent pixel, which [color.Color.RGBA] would lose.
func pixelOf(c color.Color) pixel {
	switch c := c.(type) {
	case color.NRGBA:
		return pixel{(float64(c.R) + float64(c.G) + float64(c.B)) / 3, float64(c.A)}
	case color.NRGBA64:
		return pixel{(float64(c.R) + float64(c.G) + float64(c.B)) / 3 / 257, float64(c.A) / 257}
	}
	r, g, b, _ := c.RGBA()
	return pixel{float64(r+g+b) / 3 / 257, 255}
}

// readPGM reads Netpbm's grey and colour formats, as text (P2, P3) or in binary (P5, P6).
func (p *parser) readPGM() (*mapImage, error) {
	magic, err := p.take(2)
	if err != nil {
		return nil, err
	}
	isText, channels := magic[1] <= '3', 1
	if magic[1] == '3' || magic[1] == '6' {
		channels = 3
	}
	var width, height, white int
	for _, number := range []*int{&width, &height, &white} {
		if *number, err = p.readPGMNumber(); err != nil {
			return nil, err
		}
	}
	if err := p.checkImageSize(width, height); err != nil {
		return nil, err
	}
	if white < 1 || white > 65535 {
		return nil, p.errorf("its brightest value is %d, not from 1 to 65535", white)
	}
	value := scalar{'U', 1}
	if white > 255 {
		value.size = 2
	}
	data, err := p.readPGMValues(width*height*channels, value, isText)
	if err != nil {
		return nil, err
	}
	return &mapImage{width: width, height: height, at: func(col, row int) pixel {
		sum := 0.0
		for channel := range channels {
			sum += value.decode(data[((row*width+col)*channels+channel)*value.size:], binary.BigEndian)
		}
		return pixel{sum * 255 / float64(channels*white), 255}
	}}, nil
}

// readPGMValues returns n values as the binary formats store them.
func (p *parser) readPGMValues(n int, value scalar, isText bool) (data []byte, err error) {
	if !isText {
		if data, err = p.readBlock(n * value.size); err == nil && len(data) < n*value.size {
			err = p.cutShort(false, len(data)/value.size, n, "values")
		}
		if err == nil {
			err = p.expectPadding()
		}
		return data, err
	}
	for range n {
		v, err := p.readPGMNumber()
		if err != nil {
			return nil, err
		}
		if v>>(8*value.size) != 0 {
			return nil, p.errorf("the value %d is above the brightest that its header allows", v)
		}
		if err := p.afford(int64(4 * value.size)); err != nil {
			return nil, err
		}
		data = append(data, []byte{byte(v >> 8), byte(v)}[2-value.size:]...)
	}
	return data, nil
}

// readPGMNumber passes over blanks and comments, and reads a number and the one blank after it.
func (p *parser) readPGMNumber() (int, error) {
	var word []byte
	for inComment := false; len(word) < 10; {
		b, err := p.r.ReadByte()
		if errors.Is(err, io.EOF) && word == nil {
			return 0, p.errorf("cut short: a number is missing at its end")
		} else if err != nil && !errors.Is(err, io.EOF) {
			return 0, p.readError(err)
		}
		inComment = err == nil && (b == '#' || inComment && b != '\n' && b != '\r')
		if !inComment && b > ' ' {
			word = append(word, b)
		} else if !inComment && word != nil {
			break
		}
	}
	n, err := strconv.ParseUint(string(word), 10, 29)
	if err != nil {
		return 0, p.errorf("%s stands where a whole number should", excerpt(string(word)))
	}
	return int(n), nil
}

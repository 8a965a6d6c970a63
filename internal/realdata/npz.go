package realdata

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ulikunitz/xz/lzma"
)

const (
	// zipLZMA is the zip format's number for LZMA compression.
	zipLZMA = 14
	// mostArrayBytes is the largest array that is read: an hour of lidar, or a minute of a camera.
	mostArrayBytes = 1 << 30
)

var npyHeader = regexp.MustCompile(`'descr': '<([fiu]\d)', 'fortran_order': (True|False), 'shape': \(([\d, ]*)\)`)

// array is one NumPy array, in row-major order. Only the slice of its own type is set.
type array struct {
	shape   []int
	numbers []float64
	words   []uint16
}

// readNPZ returns the arrays of a NumPy .npz file by name.
func readNPZ(file io.ReaderAt, size int64) (map[string]array, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, err
	}
	arrays := map[string]array{}
	for _, member := range archive.File {
		content, err := extract(member)
		if err == nil {
			arrays[strings.TrimSuffix(member.Name, ".npy")], err = parseNPY(content)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", member.Name, err)
		}
	}
	return arrays, nil
}

func extract(member *zip.File) ([]byte, error) {
	if member.UncompressedSize64 > mostArrayBytes {
		return nil, fmt.Errorf("its %d bytes are over the limit of %d", member.UncompressedSize64, mostArrayBytes)
	}
	stream, err := decompress(member)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(stream, int64(member.UncompressedSize64)))
}

func decompress(member *zip.File) (io.Reader, error) {
	if member.Method != zipLZMA {
		return member.Open()
	}
	raw, err := member.OpenRaw()
	if err != nil {
		return nil, err
	}
	// A zip member starts with 4 bytes of version and 5 of properties. A .lzma stream starts
	// with the properties and then the size.
	var start [9]byte
	if _, err := io.ReadFull(raw, start[:]); err != nil {
		return nil, err
	}
	header := binary.LittleEndian.AppendUint64(start[4:], member.UncompressedSize64)
	return lzma.NewReader(bufio.NewReader(io.MultiReader(bytes.NewReader(header), raw)))
}

func parseNPY(content []byte) (array, error) {
	header, data, _ := bytes.Cut(content[min(len(content), 10):], []byte("\n"))
	match := npyHeader.FindSubmatch(header)
	if !bytes.HasPrefix(content, []byte("\x93NUMPY")) || match == nil {
		return array{}, errors.New("it is not a NumPy array of little-endian numbers")
	}
	var a array
	kind, count := string(match[1]), 1
	for _, side := range strings.FieldsFunc(string(match[3]), func(r rune) bool { return r == ',' || r == ' ' }) {
		n, err := strconv.Atoi(side)
		if err != nil || n > mostArrayBytes/max(count, 1) {
			return array{}, fmt.Errorf("its shape (%s) is too large", match[3])
		}
		a.shape, count = append(a.shape, n), count*n
	}
	if want := count * int(kind[1]-'0'); len(data) != want {
		return array{}, fmt.Errorf("it has %d bytes of data, but its shape takes %d", len(data), want)
	}
	switch kind {
	case "u2":
		a.words = decodeAll(data, 2, binary.LittleEndian.Uint16)
	case "f8":
		a.numbers = decodeAll(data, 8, func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) })
	case "i8":
		a.numbers = decodeAll(data, 8, func(b []byte) float64 { return float64(int64(binary.LittleEndian.Uint64(b))) })
	default:
		return array{}, fmt.Errorf("its type is %s, not u2, i8 or f8", kind)
	}
	if string(match[2]) == "True" {
		a.numbers, a.words = rowMajor(a.numbers, a.shape), rowMajor(a.words, a.shape)
	}
	return a, nil
}

func decodeAll[V any](data []byte, size int, decode func([]byte) V) []V {
	values := make([]V, len(data)/size)
	for i := range values {
		values[i] = decode(data[i*size:])
	}
	return values
}

// rowMajor reorders values whose first index varies fastest, so that the last does.
func rowMajor[V any](values []V, shape []int) []V {
	ordered := slices.Clone(values)
	for from, v := range values {
		to, rest := 0, from
		for _, side := range shape {
			to, rest = to*side+rest%side, rest/side
		}
		ordered[to] = v
	}
	return ordered
}

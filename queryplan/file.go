package queryplan

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
)

// A model file has a fixed size. Versions 1 and 2 differ only in what the numbers of the
// features stand for. It holds, with numbers little-endian:
//
//	magic     8 bytes
//	version   uint32
//	forests   the request forest and then the place forest, field by field as declared
//	checksum  uint32, the CRC-32 (IEEE) of all that comes before
const (
	magic         = "UNISPLAN"
	formatVersion = 2
	headerBytes   = len(magic) + 4
	forestsBytes  = 2 * numTrees * 3 * numLeaves
	fileBytes     = headerBytes + forestsBytes + 4
)

// Load reads the model in a file. An error names the file and what is wrong with it.
func Load(path string) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	m, err := Read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// Read reads a model that [Model.WriteTo] wrote. It reads a few kilobytes at most, and
// refuses anything else with the reason.
func Read(r io.Reader) (*Model, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(fileBytes)+1))
	if err != nil {
		return nil, err
	}
	if err := checkEnvelope(data); err != nil {
		return nil, err
	}
	var f forests
	if _, err := binary.Decode(data[headerBytes:], binary.LittleEndian, &f); err != nil {
		return nil, err
	}
	version1 := binary.LittleEndian.Uint32(data[len(magic):]) == 1
	first, second := uint8(requestFeatures), uint8(allFeatures)
	if version1 {
		first, second = featureOutside+1, version1Features
	}
	if !f.Request.uses(first, numChoices) || !f.Place.uses(second, lookCloser) {
		return nil, errors.New("the selector model is damaged: it names a feature or a strategy that does not exist")
	}
	return newModel(f, version1), nil
}

// WriteTo writes the model in a format that every later release will read. That is version 2,
// unless the model was read from a file of version 1.
func (m *Model) WriteTo(w io.Writer) (int64, error) {
	version := uint32(formatVersion)
	if m.version1 {
		version = 1
	}
	data := binary.LittleEndian.AppendUint32([]byte(magic), version)
	data, err := binary.Append(data, binary.LittleEndian, &m.forests)
	if err != nil {
		return 0, err
	}
	n, err := w.Write(binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)))
	return int64(n), err
}

// checkEnvelope checks the magic, the version, the size and the checksum, in that order,
// since each gives the next its meaning.
func checkEnvelope(data []byte) error {
	if !bytes.HasPrefix(data, []byte(magic)) {
		return errors.New("not a selector model: unis train writes one")
	}
	if len(data) >= headerBytes {
		if version := binary.LittleEndian.Uint32(data[len(magic):]); version < 1 || version > formatVersion {
			return fmt.Errorf("the selector model has format version %d, and this release reads 1 to %d", version, formatVersion)
		}
	}
	switch {
	case len(data) < fileBytes:
		return fmt.Errorf("the selector model is cut short: it has %d of %d bytes", len(data), fileBytes)
	case len(data) > fileBytes:
		return fmt.Errorf("the selector model is damaged: it goes on past its %d bytes", fileBytes)
	case crc32.ChecksumIEEE(data[:fileBytes-4]) != binary.LittleEndian.Uint32(data[fileBytes-4:]):
		return errors.New("the selector model is damaged: its checksum is wrong")
	}
	return nil
}

// uses reports whether the forest keeps to the first so many features and choices.
func (f *forest) uses(features uint8, choices choice) bool {
	for _, tree := range f {
		for i := range numLeaves {
			if tree.Splits[i].Feature >= features || tree.Leaves[i] >= choices {
				return false
			}
		}
	}
	return true
}

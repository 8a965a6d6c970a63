package cloudfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/unis/unis/internal/limits"
)

// Content is a file's bytes, unpacked.
type Content struct {
	*bufio.Reader
	stored *meter // This counts the bytes as they lie in the file.
}

const gzipMagic = "\x1f\x8b\x08"

// Unpack returns the content of r, gunzipped if it is gzipped. Reading it fails
// once it passes the limit on a file's size or on gzip's expansion.
func Unpack(r io.Reader) (Content, error) {
	packed := &meter{r: r}
	content := bufio.NewReader(packed)
	// The third byte counts too, since one raw scan in 65,536 begins with the first two.
	if magic, _ := content.Peek(len(gzipMagic)); string(magic) != gzipMagic {
		return Content{content, packed}, nil // An error of Peek's comes back at the next read.
	}
	unzipped, err := gzip.NewReader(content)
	if err != nil {
		return Content{}, explainGzip(err)
	}
	return Content{bufio.NewReader(&meter{r: unzipped, packed: packed}), packed}, nil
}

// meter counts the bytes read through it and enforces the limits on them. It
// repeats its first error for ever, which lets callers peek without handling one.
type meter struct {
	r      io.Reader
	packed *meter // This counts the compressed bytes, if r decompresses.
	bytes  int64
	err    error
}

// gzipAllowance is how much may be unpacked whatever the ratio, so that a
// small file of equal points is not taken for a decompression bomb.
const gzipAllowance = 16 << 20

func (m *meter) Read(p []byte) (n int, err error) {
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.r.Read(p)
	m.bytes += int64(n)
	switch {
	case m.bytes > limits.FileBytes:
		m.err = fmt.Errorf("larger than %d GiB, which is the limit", limits.FileBytes>>30)
	case m.packed == nil:
	case m.bytes > gzipAllowance+limits.GzipRatio*m.packed.bytes:
		m.err = fmt.Errorf("unpacks to over %d times its size, which is the limit; if you trust it, gunzip it first", limits.GzipRatio)
	case m.err != nil && !errors.Is(m.err, io.EOF):
		m.err = explainGzip(m.err)
	}
	return n, m.err
}

func explainGzip(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the gzip data is cut short")
	}
	return fmt.Errorf("the gzip data is damaged: %w", err)
}

// asUTF8 returns r without its byte-order mark, and converted if it is UTF-16
// or UTF-32. Anything else passes unchanged: binary data must, and the digits
// and separators of every Windows code page are ASCII's.
func asUTF8(r *bufio.Reader) io.Reader {
	head, _ := r.Peek(4)
	if bytes.HasPrefix(head, []byte(byteOrderMark)) {
		_, _ = r.Discard(len(byteOrderMark))
	} else if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(r)
	}
	return r
}

const byteOrderMark = "\uFEFF"

// wideEncoding tells UTF-16 and UTF-32 by the first four bytes: a byte-order
// mark, or the zeros that two ASCII characters have in UTF-16.
func wideEncoding(head []byte) encoding.Encoding {
	if len(head) < 4 {
		return nil
	}
	switch {
	case string(head) == "\xff\xfe\x00\x00", string(head) == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case string(head[:2]) == "\xff\xfe", head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case string(head[:2]) == "\xfe\xff", head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

package cloudfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/unis/unis/internal/limits"
)

// input is a file's content, unpacked and decoded, which can be read by lines
// and by bytes in turn. It words all errors and notes, so each names the file.
type input struct {
	name   string
	r      *bufio.Reader
	stored *meter
	lines  int // This many have been read,
	bytes  int // and they hold this many bytes.
	notes  []string
}

// line is a line of text without its end.
type line struct {
	text   string
	number int
	ended  bool // Only a file's last line can lack an end.
}

// headBytes is enough of a file to tell its format.
const headBytes = 32 << 10

func newInput(content Content, name string) *input {
	var r io.Reader = content.Reader
	// A raw scan has no header, so its first number may look like a byte-order mark.
	if head, _ := content.Peek(content.Size()); !isRawScan(name, string(head)) {
		r = asUTF8(content.Reader)
	}
	return &input{name: name, r: bufio.NewReaderSize(r, headBytes), stored: content.stored}
}

func (in *input) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", in.name, fmt.Errorf(format, args...))
}

func (in *input) errorAt(l line, format string, args ...any) error {
	return in.errorf("line %d: %w", l.number, fmt.Errorf(format, args...))
}

func (in *input) notef(format string, args ...any) {
	in.notes = append(in.notes, in.name+": "+fmt.Sprintf(format, args...))
}

// peek returns the next n bytes and leaves them unread. Few files need the largest buffer, so it is made on demand.
func (in *input) peek(n int) ([]byte, error) {
	if n > in.r.Size() {
		in.r = bufio.NewReaderSize(in.r, limits.LineBytes)
	}
	return in.r.Peek(n)
}

// head returns the start of what is still unread.
func (in *input) head() string {
	head, _ := in.peek(headBytes) // An error comes back at the next read.
	return string(head)
}

// readLine returns the next line, which may end in LF, CR LF or CR, or io.EOF.
func (in *input) readLine() (line, error) {
	l := line{number: in.lines + 1}
	for searched := 0; ; {
		buf, err := in.peek(max(searched+2, in.r.Buffered()))
		length, end := findLineEnd(buf, searched, err != nil)
		switch {
		case end > 0, errors.Is(err, io.EOF) && length > 0:
			l.text, l.ended = decodeLine(buf[:length]), end > 0
			in.lines, in.bytes = in.lines+1, in.bytes+length+end
			_, err = in.r.Discard(length + end)
			return l, err
		case errors.Is(err, io.EOF):
			return l, io.EOF
		case errors.Is(err, bufio.ErrBufferFull):
			return l, in.errorAt(l, "longer than %d bytes, which is the limit", limits.LineBytes)
		case err != nil:
			return l, in.errorAt(l, "%w", err)
		}
		searched = len(buf) - 1
	}
}

// findLineEnd returns the length of buf's first line and of that line's end,
// which is 0 if more bytes are needed to tell and final is not set.
func findLineEnd(buf []byte, from int, final bool) (length, end int) {
	for i := from; i < len(buf); i++ {
		switch {
		case buf[i] > '\r':
		case bytes.HasPrefix(buf[i:], []byte("\r\n")):
			return i, 2
		case buf[i] == '\n', buf[i] == '\r' && (final || i+1 < len(buf)):
			return i, 1
		}
	}
	return len(buf), 0
}

// decodeLine reads what is not UTF-8 as Windows-1252. Another code page garbles
// only letters, and so at worst a column's name, which its number can replace.
// Joining files leaves byte-order marks at the start of inner lines, and old
// Windows tools end a file with Ctrl-Z.
func decodeLine(raw []byte) string {
	if !utf8.Valid(raw) {
		raw, _ = charmap.Windows1252.NewDecoder().Bytes(raw) // Every byte has a meaning.
	}
	return strings.TrimSuffix(strings.TrimPrefix(string(raw), byteOrderMark), "\x1a")
}

// readWords returns the next line that holds more than blanks or a # comment, and its words.
func (in *input) readWords() (line, []string, error) {
	for {
		l, err := in.readLine()
		if err != nil {
			return l, nil, err
		}
		if words := wordsOf(l.text); words != nil {
			return l, words, nil
		}
	}
}

// readHeaderWords is readWords for a format's header, which is limited in size and ends in a last keyword.
func (in *input) readHeaderWords(format, last string) (line, []string, error) {
	for {
		l, err := in.readLine()
		switch words := wordsOf(l.text); {
		case errors.Is(err, io.EOF):
			return l, nil, in.errorAt(l, "cut short: the %s header has no %s line", format, last)
		case in.bytes > limits.LineBytes:
			return l, nil, in.errorAt(l, "the %s header is longer than %d bytes, which is the limit", format, limits.LineBytes)
		case err != nil || words != nil:
			return l, words, err
		}
	}
}

// wordsOf returns nil for a line that is blank or a # comment.
func wordsOf(text string) []string {
	if words := strings.Fields(text); len(words) > 0 && words[0][0] != '#' {
		return words
	}
	return nil
}

// take returns the next n bytes, at most limits.LineBytes, which stay valid until
// the next read. It returns io.EOF if the file ends sooner.
func (in *input) take(n int) ([]byte, error) {
	buf, err := in.peek(n)
	if err != nil {
		return nil, in.readError(err)
	}
	_, err = in.r.Discard(n)
	return buf, err
}

// skip passes over n bytes. It returns io.EOF if the file ends sooner.
func (in *input) skip(n int) error {
	_, err := in.r.Discard(n)
	return in.readError(err)
}

// readError names the file in any error but io.EOF, which callers explain.
func (in *input) readError(err error) error {
	if err == nil || errors.Is(err, io.EOF) {
		return err
	}
	return in.errorf("%w", err)
}

// expectPadding fails unless only zeros and blanks are left. PCL pads its files
// with zeros, but other bytes mean that the header does not describe the data.
func (in *input) expectPadding() error {
	for {
		b, err := in.r.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return in.readError(err)
		case b != 0 && b != '\n' && b != '\r' && b != ' ':
			return in.errorf("holds more data than its header announces: the header is wrong, or the file's line ends were converted")
		}
	}
}

// expectEnd fails unless only blank lines and comments are left.
func (in *input) expectEnd() error {
	l, _, err := in.readWords()
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case err != nil:
		return err
	}
	return in.errorAt(l, "more rows than the header announces")
}

// excerpt quotes a piece of a file for a message, shortened if it is long.
func excerpt(s string) string {
	const longest = 60
	if len(s) > longest {
		s = strings.ToValidUTF8(s[:longest], "") + "..."
	}
	return fmt.Sprintf("%q", s)
}

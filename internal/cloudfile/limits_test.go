package cloudfile

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/unis/unis/internal/limits"
)

func TestDamagedGzipIsNeverTakenForTheEnd(t *testing.T) {
	for _, content := range []string{cleanText, pcdASCII, pcdBinary, plyASCII} {
		whole := gzipped(content)
		checksum := len(whole) - 8
		check(t, []sample{
			{name: "cut in the header", content: whole[:5], err: "gzip data is cut short"},
			{name: "cut in the trailer", content: whole[:checksum], err: "gzip data is cut short"},
			{name: "wrong checksum", content: whole[:checksum] + "0000" + whole[checksum+4:], err: "gzip data is damaged"},
		})
	}
}

func TestInputPastALimitIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads up to each limit")
	}
	// A gzip file may have many members, and this one unpacks to 4 GiB.
	bomb := gzipped(pcdASCII) + strings.Repeat(gzipped("#"+strings.Repeat("-", 1<<19-2)+"\n"), 8192)
	// Each of these repeats is three bytes that stand for 22 points.
	lzfBomb := func(repeats int) string {
		points := 1 + 22*repeats
		top := fmt.Sprintf("FIELDS x y z\nPOINTS %d\n", points)
		return compressedPCD(top, uint32(12*points), "\x0b"+twoPointsPacked[:12]+strings.Repeat("\xe0\xff\x0b", repeats))
	}
	check(t, []sample{
		{name: "LZF bomb", content: lzfBomb(400_000), err: "over 20 times its size, which is the limit"},
		{name: "LZF bomb that only gzip makes too small", content: gzipped(lzfBomb(300_000)), err: "over 20 times its size, which is the limit"},
		{name: "decompression bomb", content: bomb, err: "times its size, which is the limit"},
		{name: "long line", content: cleanText + strings.Repeat("1", limits.LineBytes+1), err: "line 4: longer than"},
		{name: "PCD header of comments", content: pcdTop + strings.Repeat("#"+strings.Repeat("-", 1000)+"\n", 1100), err: "header is longer than"},
		{name: "long PLY header", content: plyLittle + strings.Repeat("element "+strings.Repeat("a", 1000)+" 0\n", 1100), err: "header is longer than"},
	})
}

func TestAHeadersClaimAllocatesNothing(t *testing.T) {
	const claim = "300000000"
	top := strings.ReplaceAll(pcdTop, " 2\n", " "+claim+"\n")
	for _, content := range []string{
		top + "DATA ascii\n1 2 3\n",
		top + "DATA binary\n" + twoPointsPacked,
		compressedPCD(top, 3_600_000_000, "\x00a"),
		top + "DATA binary_compressed\n" + little(uint32(4e9), uint32(3_600_000_000)),
		plyLittle + strings.Replace(plyVertices, "2", claim, 1) + "end_header\n" + twoPointsPacked,
		claim + "\n" + cleanRows,
		npy("'<f4'", "False", claim+", 3", twoPointsPacked),
		"OFF\n" + claim + " 0 0\n1 2 3\n",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Read(strings.NewReader(content), "f", Options{})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || used > 1<<20 {
			t.Errorf("%q: got %v after allocating %d bytes", content, err, used)
		}
	}
}

func TestAFileThatNeedsMoreMemoryThanThereIsIsRefused(t *testing.T) {
	for _, content := range []string{cleanText, pcdBinary, npy("'<f4'", "False", "2, 3", twoPointsPacked)} {
		if _, err := Read(strings.NewReader(content), "f", Options{Memory: 199, BytesPerPoint: 100}); !errors.Is(err, ErrMemory) {
			t.Errorf("%q: got %v", content, err)
		}
		if _, err := Read(strings.NewReader(content), "f", Options{Memory: 299, BytesPerPoint: 100}); err != nil {
			t.Errorf("%q: got %v", content, err)
		}
	}
}

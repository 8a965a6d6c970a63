package cloudfile

import (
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
	bomb := gzipped(pcdTop) + strings.Repeat(gzipped("#"+strings.Repeat("-", 1<<19-2)+"\n"), 8192)
	check(t, []sample{
		{name: "decompression bomb", content: bomb, err: "times its size, which is the limit"},
		{name: "long line", content: cleanText + strings.Repeat("1", limits.LineBytes+1), err: "line 4: longer than"},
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

package spatial

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/unis/unis/spatial/internal/kernel"
)

const (
	chunkBlocks = kernel.ChunkBlocks
	growth      = 12 // an arena grows by 1/growth of its size, which bounds its idle share
	cacheLine   = 64
	hugePage    = 2 << 20
)

// arena hands out equal blocks of pointer-free memory by index. It grows by adding
// chunks, so a block never moves and growth never stalls an update or a reader.
type arena struct {
	stride uintptr
	chunks atomic.Pointer[[]unsafe.Pointer] // each is chunkBlocks blocks, and then their epochs

	_    [cacheLine]byte // readers use the fields above, and must not wait for the writer's
	mu   sync.Mutex      // the workers of one update share the fields below
	used int             // blocks that were ever taken
	free freeList
}

func (a *arena) init(stride uintptr) {
	a.stride = stride
	a.chunks.Store(new([]unsafe.Pointer))
}

// table returns a view of the arena's blocks. It stays valid while the arena grows.
func (a *arena) table() kernel.Table { return kernel.Table{Chunks: *a.chunks.Load(), Stride: a.stride} }

func (a *arena) block(index uint32) unsafe.Pointer {
	t := a.table()
	return t.Block(index)
}

// birthEpoch returns where a block's epoch is kept: that in which it last entered the tree.
// The epochs also pad a chunk, so that its last block can be seen as a whole kernel.Leaf.
// The cast is sound because chunkBytes counts the epochs, and the stride keeps them aligned.
func (a *arena) birthEpoch(index uint32) *uint64 {
	epochs := unsafe.Add((*a.chunks.Load())[index/chunkBlocks], chunkBlocks*a.stride)
	return &(*[chunkBlocks]uint64)(epochs)[index%chunkBlocks]
}

// take appends from 1 to most unused blocks to dst. Their contents are arbitrary.
func (a *arena) take(dst []uint32, most int) []uint32 {
	a.mu.Lock()
	defer a.mu.Unlock()
	if freed := len(a.free.stack); freed > 0 {
		for range min(most, freed) {
			dst = append(dst, a.free.pop(a.used))
		}
		return dst
	}
	a.reserve(most)
	for range most {
		dst = append(dst, uint32(a.used))
		a.used++
	}
	return dst
}

// giveBack frees blocks. The last of them is the first to be taken again.
func (a *arena) giveBack(blocks []uint32) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, index := range blocks {
		a.free.push(index)
	}
}

// clear frees every block.
func (a *arena) clear() { a.used, a.free = 0, freeList{stack: a.free.stack[:0]} }

// reserve makes sure that blocks more can be taken without growing.
func (a *arena) reserve(blocks int) {
	chunks := *a.chunks.Load()
	missing := blocks - (len(chunks)*chunkBlocks - a.inUse())
	if missing <= 0 {
		return
	}
	added := max((missing+chunkBlocks-1)/chunkBlocks, len(chunks)/growth)
	chunkBytes := a.chunkBytes()

	slab := make([]byte, added*chunkBytes+cacheLine) // with room to align it
	if (len(chunks)+added)*chunkBytes >= hugePage {
		adviseHugePages(slab)
	}
	// The address serves only as a number, and Go does not move what is on its heap. A slab is
	// bytes that the collector does not scan, which is sound because blocks hold no pointers.
	slab = slab[-uintptr(unsafe.Pointer(&slab[0]))%cacheLine:]
	grown := chunks
	for i := range added {
		grown = append(grown, unsafe.Pointer(&slab[i*chunkBytes]))
	}
	a.chunks.Store(&grown)
}

func (a *arena) inUse() int { return a.used - len(a.free.stack) }

func (a *arena) chunkBytes() int { return chunkBlocks * int(a.stride+unsafe.Sizeof(uint64(0))) }

func (a *arena) bytes() int { return len(*a.chunks.Load())*a.chunkBytes() + a.free.bytes() }

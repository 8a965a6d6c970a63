package spatial

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/unis/unis/spatial/internal/kernel"
)

const (
	chunkBlocks = 256
	growth      = 24 // an arena grows by 1/growth of its size, which bounds its idle share
	cacheLine   = 64
	hugePage    = 2 << 20
)

// arena hands out equal blocks of pointer-free memory by index. It grows by adding
// chunks, so a block never moves and growth never stalls an update or a reader.
type arena struct {
	stride uintptr
	chunks atomic.Pointer[[]unsafe.Pointer]

	mu   sync.Mutex // the workers of one update share the fields below
	born []uint64   // for each block ever used, the epoch in which it was last taken
	free freeList
}

// table is a view of an arena's blocks. It stays valid while the arena grows.
type table struct {
	chunks []unsafe.Pointer
	stride uintptr
}

func (t *table) block(index uint32) unsafe.Pointer {
	return unsafe.Add(t.chunks[index/chunkBlocks], uintptr(index%chunkBlocks)*t.stride)
}

func (a *arena) init(stride uintptr) {
	a.stride = stride
	a.chunks.Store(new([]unsafe.Pointer))
}

func (a *arena) table() table { return table{*a.chunks.Load(), a.stride} }

func (a *arena) block(index uint32) unsafe.Pointer {
	t := a.table()
	return t.block(index)
}

// take returns an unused block, whose contents are arbitrary.
func (a *arena) take(epoch uint64) (index uint32) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if len(a.free.stack) > 0 {
		index = a.free.pop(len(a.born))
		a.born[index] = epoch
		return index
	}
	a.reserve(1)
	a.born = append(a.born, epoch)
	return uint32(len(a.born) - 1)
}

// reserve makes sure that blocks more can be taken without growing.
func (a *arena) reserve(blocks int) {
	chunks := *a.chunks.Load()
	missing := blocks - (len(chunks)*chunkBlocks - a.inUse())
	if missing <= 0 {
		return
	}
	added := max((missing+chunkBlocks-1)/chunkBlocks, len(chunks)/growth)
	chunkBytes := chunkBlocks * int(a.stride)

	// The padding aligns the slab, and lets its last block be seen as a whole Leaf.
	slab := make([]byte, added*chunkBytes+cacheLine+int(unsafe.Sizeof(kernel.Leaf{})))
	if (len(chunks)+added)*chunkBytes >= hugePage {
		adviseHugePages(slab)
	}
	slab = slab[-uintptr(unsafe.Pointer(&slab[0]))%cacheLine:]
	grown := chunks
	for i := range added {
		grown = append(grown, unsafe.Pointer(&slab[i*chunkBytes]))
	}
	a.chunks.Store(&grown)
}

func (a *arena) inUse() int { return len(a.born) - len(a.free.stack) }

func (a *arena) bytes() int {
	return len(*a.chunks.Load())*chunkBlocks*int(a.stride) + 8*cap(a.born) + a.free.bytes()
}

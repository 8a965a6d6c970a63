"""A disk that can be filled without harm to the machine."""

import contextlib
import resource
import subprocess
from collections.abc import Iterator
from pathlib import Path

SIZE = 16 << 20


class Disk:
    """A small file system that only the node sees. Where users may not mount one, a limit on file size stands in."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        mount = f'mount -t tmpfs -o size={SIZE} tmpfs "$0" && exec "$@"'
        prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, str(folder)]
        allowed = subprocess.run([*prefix, "true"], capture_output=True).returncode == 0
        self.prefix = prefix if allowed else []
        self.kind = "a private tmpfs" if allowed else "a limit on file size, as no tmpfs can be mounted here"

    @contextlib.contextmanager
    def full(self, pid: int) -> Iterator[None]:
        """Make the saves of a node that was started with our prefix fail."""
        if not self.prefix:
            before = resource.prlimit(pid, resource.RLIMIT_FSIZE)
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (700_000, before[1]))
            yield
            resource.prlimit(pid, resource.RLIMIT_FSIZE, before)
            return
        filler = Path(f"/proc/{pid}/root{self.folder}/filler")
        with contextlib.suppress(OSError):
            filler.write_bytes(bytes(SIZE))
        yield
        filler.unlink()

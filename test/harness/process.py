"""Child processes whose output is kept and that are always stopped."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

from .waiting import PATIENCE, wait_until


class Process:
    """A running command. As a context manager it is stopped on the way out."""

    alive: ClassVar[list["Process"]] = []
    """Those not yet closed, whose output goes into the report of a failed test."""

    def __init__(self, argv: Sequence[str | Path], env: Mapping[str, str] | None = None) -> None:
        self.name = Path(argv[0]).name
        self._log = tempfile.TemporaryFile("ab+")  # noqa: SIM115 (close() closes it)
        self._child = subprocess.Popen(
            argv, env={**os.environ, **(env or {})}, stdin=subprocess.DEVNULL, stdout=self._log, stderr=self._log
        )
        self.pid = self._child.pid
        Process.alive.append(self)

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def running(self) -> bool:
        return self._child.poll() is None

    def output(self) -> str:
        """Return standard output and standard error so far."""
        log = self._log.fileno()
        return os.pread(log, os.fstat(log).st_size, 0).decode(errors="replace")

    def wait_for_output(self, pattern: str, timeout: float = PATIENCE) -> re.Match[str]:
        def found() -> re.Match[str] | None:
            running = self.running()
            match = re.search(pattern, self.output())
            if not (match or running):
                raise RuntimeError(f"{self.name} ended without printing {pattern!r}:\n{self.output()}")
            return match

        return wait_until(found, f"{self.name} to print {pattern!r}", timeout)

    def wait(self, timeout: float = PATIENCE) -> int:
        return self._child.wait(timeout)

    def stop(self, sig: int = signal.SIGINT) -> int:
        """Send a signal, and return the exit code. A process that does not obey is killed."""
        orphans = self._own_shared_memory()
        self._child.send_signal(sig)
        try:
            return self.wait()
        except subprocess.TimeoutExpired:
            self._child.kill()
            return self.wait()
        finally:
            for path in orphans:
                path.unlink(missing_ok=True)

    def close(self) -> None:
        if self in Process.alive:
            self.stop()
            self._log.close()
            Process.alive.remove(self)

    def open_files(self) -> list[str]:
        """Return what each of the process's file descriptors leads to."""
        targets = []
        with contextlib.suppress(OSError):
            for descriptor in Path(f"/proc/{self.pid}/fd").iterdir():
                with contextlib.suppress(OSError):
                    targets.append(os.readlink(descriptor))
        return targets

    def usage(self, key: str) -> int:
        """Return a figure from /proc/PID/status, such as VmRSS in bytes or Threads."""
        match = re.search(rf"^{key}:\s+(\d+)( kB)?", Path(f"/proc/{self.pid}/status").read_text(), re.MULTILINE)
        if not match:
            raise RuntimeError(f"{self.name} has ended:\n{self.output()[-4000:]}")
        return int(match[1]) * (1024 if match[2] else 1)

    def _own_shared_memory(self) -> list[Path]:
        """Return the Fast DDS segments that the process holds the locks of, which outlive it if it is killed."""
        files = self.open_files() if self.running() else []
        locks = [name for name in files if re.fullmatch(r"/dev/shm/fast(rtps|dds)_[0-9a-f]+_el", name)]
        return [Path(name) for lock in locks for name in (lock, lock.removesuffix("_el"))]

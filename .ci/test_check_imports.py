"""Shows that the check on imports fails on each kind of fault."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).with_name("check_imports.py")
OURS = "github.com/unis/unis"

FAULTS = [
    ("spatial/a.go", f'import "{OURS}/queryplan"', "spatial imports queryplan, which is not below it"),
    ("internal/ros1/a.go", f'import n "{OURS}/internal/node/memconn"', "imports internal/node, which is not below"),
    ("rebalance/a_arm64.go", f'import (\n\t"fmt" // (for this)\n\n\t_ "{OURS}/spatial"\n)', "imports spatial"),
    ("cmd/unis/a.go", f'import "{OURS}/rosmsgs"', "must not know of ROS"),
    ("internal/tf/a.go", 'import "github.com/bluenviron/goroslib/v2"', "must not know of ROS"),
    ("internal/mapper/a.go", f'import "{OURS}/internal/cloud"', "must not know of ROS"),
    ("internal/node/a.go", 'import "C"', "uses cgo"),
    ("internal/new/a.go", "", "has no place in the table"),
]


def check(name, imports):
    """Run the check on a checkout of one file."""
    with tempfile.TemporaryDirectory() as root:
        file = Path(root, name)
        file.parent.mkdir(parents=True)
        file.write_text(f"package a\n\n{imports}\n")
        return subprocess.run([sys.executable, CHECK, root], capture_output=True, text=True)


class Imports(unittest.TestCase):
    def test_each_fault_is_named(self):
        for name, imports, complaint in FAULTS:
            with self.subTest(name):
                result = check(name, imports)
                self.assertEqual(result.returncode, 1)
                self.assertIn(complaint, result.stderr)

    def test_imports_may_point_down_and_a_test_s_anywhere(self):
        self.assertEqual(check("queryplan/a.go", f'import "{OURS}/spatial"').returncode, 0)
        self.assertEqual(check("spatial/a_test.go", f'import "{OURS}/queryplan"').returncode, 0)


if __name__ == "__main__":
    unittest.main()

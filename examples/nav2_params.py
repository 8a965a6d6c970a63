#!/usr/bin/env python3
"""Print a Nav2 parameter file with UnIS added: nav2_params.py humble param_mini_mec.yaml > with_unis.yaml"""

import argparse
import contextlib
from pathlib import Path
from typing import Any

import yaml

HERE = Path(__file__).resolve().parent
COSTMAPS = ("global_costmap", "local_costmap")


def merged(theirs: Any, ours: Any) -> Any:
    """Lay our settings over theirs. Lists of layers, zones and sources keep what they had."""
    if isinstance(theirs, dict) and isinstance(ours, dict):
        return theirs | {name: merged(theirs.get(name), value) for name, value in ours.items()}
    if isinstance(theirs, list) and isinstance(ours, list):
        return [name for name in theirs if name not in ours] + ours
    return ours


def add_unis(parameters: Any, distro: str) -> Any:
    """Return the parameters with our layer in both costmaps, and our zone in the collision monitor."""
    for costmap in COSTMAPS:
        costmap_settings(parameters, costmap)
    for name in ("nav2.yaml", f"nav2_{distro}.yaml"):
        parameters = merged(parameters, yaml.safe_load((HERE / name).read_text()))
    for costmap in COSTMAPS:
        move_before_inflation(costmap_settings(parameters, costmap))
    return parameters


def costmap_settings(parameters: Any, costmap: str) -> Any:
    """Return a costmap's settings. Without a list of layers, ours would replace Nav2's default ones."""
    with contextlib.suppress(KeyError, TypeError):
        settings = parameters[costmap][costmap]["ros__parameters"]
        if isinstance(settings["plugins"], list):
            return settings
    raise ValueError(f"it has no list at {costmap}.{costmap}.ros__parameters.plugins")


def move_before_inflation(settings: Any) -> None:
    """Move the last layer, which is ours, to where its obstacles get inflated."""
    layers = settings["plugins"]
    for place, name in enumerate(layers):
        if "inflation" in settings.get(name, {}).get("plugin", name).lower():
            layers.insert(place, layers.pop())
            return


class WithoutAliases(yaml.SafeDumper):
    """ROS 2 cannot read an alias, so whatever appears twice is written twice."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("distro", choices=["humble", "jazzy"])
    parser.add_argument("file", type=Path, help="the parameter file that Nav2 runs with now")
    args = parser.parse_args()
    try:
        parameters = add_unis(yaml.safe_load(args.file.read_text(encoding="utf-8")), args.distro)
    except (OSError, ValueError, yaml.YAMLError) as error:
        parser.exit(1, f"cannot add UnIS to {args.file}: {error}\n")
    print(yaml.dump(parameters, Dumper=WithoutAliases, sort_keys=False, width=1000), end="")


if __name__ == "__main__":
    main()

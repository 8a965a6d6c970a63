"""Runs the node for a long time, under load and through every fault that a robot meets.

`python3 -m soak MINUTES`, from the test folder, runs it on the ROS version that the shell has. A robot and eight
clients are separate processes, so that they can be killed as real ones are.
"""

# UnIS on ROS 2 Humble, for amd64 and arm64. From the root of the checkout:
#   docker build -f docker/ros2.Dockerfile -t unis:humble .
ARG ROS_DISTRO=humble

FROM golang:1.26 AS go

FROM ros:${ROS_DISTRO}-ros-base AS build
COPY --from=go /usr/local/go /usr/local/go
ENV PATH=/usr/local/go/bin:$PATH
WORKDIR /workspace/src/unis
COPY go.mod go.sum ./
RUN go mod download
COPY . .
WORKDIR /workspace
RUN /ros_entrypoint.sh colcon build --merge-install --install-base /opt/unis

FROM ros:${ROS_DISTRO}-ros-base
# Services do not cross from one middleware to another, so RMW_IMPLEMENTATION must be able to match the robot's.
# ROS's archive keeps only the newest version of a package, which therefore cannot be pinned.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends "ros-${ROS_DISTRO}-rmw-cyclonedds-cpp" \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/unis /opt/unis
COPY docker/entrypoint.sh /unis_entrypoint.sh
RUN install -d -m 1777 /ros_home
ENV ROS_HOME=/ros_home
USER 1000:1000
# ros2 launch stops its nodes in good order on SIGINT, but leaves them behind on SIGTERM.
STOPSIGNAL SIGINT
ENTRYPOINT ["/unis_entrypoint.sh"]
CMD ["ros2", "launch", "unis", "r550.launch.xml"]

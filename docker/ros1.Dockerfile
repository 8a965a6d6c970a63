# UnIS on ROS 1: three static programs and nothing else, for amd64 and arm64. The master runs elsewhere.
# From the root of the checkout:
#   docker build -f docker/ros1.Dockerfile -t unis:ros1 .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN make static && install -d -m 1777 /rootfs/ros_home /rootfs/tmp && cp -r build/static /rootfs/bin

FROM scratch
COPY --from=build /rootfs /
ENV PATH=/bin ROS_VERSION=1 ROS_HOME=/ros_home
USER 1000:1000
ENTRYPOINT ["/bin/unis_node"]

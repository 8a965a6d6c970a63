DIST_TARGETS := dist-arm64 dist-amd64

.PHONY: dist $(DIST_TARGETS) test-packages

dist: $(DIST_TARGETS) ## Build static ROS 1 tarballs and .deb files for arm64 and amd64 in build/dist

$(DIST_TARGETS): dist-%: build/ros1.env
	cmd/unis_node/packaging/dist.sh $* $(VERSION) '$(GO_LDFLAGS)'

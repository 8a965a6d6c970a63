# The models' test skips without check_urdf, so make test installs it and runs that test.
TEST_TARGETS += test-urdf

.PHONY: test-urdf
test-urdf:
	.ci/apt-install.sh liburdfdom-tools
	go test -count=1 -run CheckURDF ./urdf/...

build/ros1.env: test/ros1-env.sh .ci/requirements/debian-ros1.txt $(wildcard rosmsgs/*.txt rosmsgs/*.xml rosmsgs/msg/* rosmsgs/srv/*) | check-go
	test/ros1-env.sh

.PHONY: rviz-picture

rviz-picture: build build/ros1.env ## Take docs/images/rviz.png again; with DATA=folder, build/rviz.png of those scans
	.ci/apt-install.sh rviz xvfb libgl1-mesa-dri imagemagick
	. build/ros1.env && python3 test/rviz_picture.py $(if $(value DATA),build/rviz.png "$$UNIS_SCANS",docs/images/rviz.png)
rviz-picture: export UNIS_SCANS = $(value DATA)

build/ros1.env: test/ros1-env.sh rosmsgs/CMakeLists.txt rosmsgs/package.xml $(wildcard rosmsgs/msg/* rosmsgs/srv/*)
	test/ros1-env.sh

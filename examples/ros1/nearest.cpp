// Prints the five obstacle points nearest to the robot, with roscpp.

#include <ros/ros.h>
#include <unis_msgs/Knn.h>

int main(int argc, char** argv) {
  ros::init(argc, argv, "nearest", ros::init_options::AnonymousName);
  ros::NodeHandle node;
  if (!ros::service::waitForService("unis/knn", ros::Duration(30))) {
    ROS_ERROR("unis/knn is not offered: is the node running?");
    return 1;
  }
  // A persistent client saves a look-up and a handshake on every call after the first.
  ros::ServiceClient client = node.serviceClient<unis_msgs::Knn>("unis/knn", true);

  unis_msgs::Knn knn;
  knn.request.k = 5;
  knn.request.query.header.frame_id = ros::param::param<std::string>("~frame", "base_footprint");
  // The band leaves out the floor, and what the robot can drive under.
  knn.request.band.min_height = 0.05;
  knn.request.band.max_height = 0.4;
  knn.request.band.planar = true;

  if (!client.call(knn)) {
    ROS_ERROR("lost the connection to the node");
    return 1;
  }
  if (!knn.response.success) {
    ROS_ERROR("%s", knn.response.message.c_str());
    return 1;
  }
  const unis_msgs::Neighbors& neighbors = knn.response.neighbors;
  if (neighbors.points.empty()) {
    ROS_WARN("the map has no obstacle; if it is empty, the node's log says why");
  }
  if (!neighbors.stale_inputs.empty()) {
    ROS_WARN("the map is stale: %s silent for %.1f s", neighbors.stale_inputs[0].c_str(), neighbors.data_age);
  }
  for (size_t i = 0; i < neighbors.points.size(); ++i) {
    const geometry_msgs::Point& point = neighbors.points[i];
    ROS_INFO("%.3f m at (%.3f, %.3f, %.3f)", neighbors.distances[i], point.x, point.y, point.z);
  }
  return 0;
}

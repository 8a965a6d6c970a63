# The answer to one search.

std_msgs/Header header        # The request's frame, and the time of the transform that was used.
geometry_msgs/Point[] points  # Nearest first.
float64[] distances           # Metres, one for each point.
bool truncated                # More points matched than were returned.
string strategy               # The search strategy that ran.
float64 data_age              # Seconds since the longest-silent required input spoke; +Inf before any has.
string[] stale_inputs         # The required topics that are silent.

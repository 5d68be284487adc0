"""The front of several objectives, by NSGA-II or by one search per weighted sum."""

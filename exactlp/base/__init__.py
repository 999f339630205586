"""What everything else stands on: errors, numbers, files, time limits, display and jobs."""

"""What two or more berth methods share. This file imports nothing, so that `fcfs` loads no numpy."""
